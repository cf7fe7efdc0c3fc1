"""Using the nodes of one replication again for the next, which is cheaper than making them."""

from array import array
from collections import deque
from collections.abc import Iterator
from typing import Any

from actorsim import native
from actorsim.kernel import Limits
from actorsim.kernel.signal import Topic
from actorsim.model.declarations import is_shipped
from actorsim.model.distributions import Distribution
from actorsim.model.distributions.seeding import SharedGenerator
from actorsim.model.expressions import Expression
from actorsim.network.simulation import Simulation
from actorsim.nodes import ArrivalLog
from actorsim.parts.branch import Odds
from actorsim.parts.world import World

_UNCHANGING = (
    *(type(None), int, float, str, frozenset),
    *(ArrivalLog, Distribution, Expression, Limits, Odds, SharedGenerator, Topic),
)


class ReusableSimulation(Simulation):
    """A simulation without observers that may be able to begin again, as another replication."""

    _saved: Any = None

    @property
    def can_restart(self) -> bool:
        return self._saved is not None

    def restart(self, replication: int) -> None:
        """Become what a new Simulation of this replication would be."""
        self._saved.restore()
        self._kernel.use(type(self._kernel.scheduler)())
        self.replication = replication
        self._world.seeds.choose(self.seed, replication)
        super()._start()

    def empty(self) -> None:
        """Free what the last replication has gathered, sooner than the garbage collector would."""
        self._saved.restore()

    def _start(self) -> None:
        self._saved = _save(self._world)
        super()._start()


class Reuse:
    """Keeps the first of several replications' simulations, if it is `wanted` and can restart."""

    def __init__(self, wanted: bool) -> None:
        self.wanted = wanted
        self.kept: ReusableSimulation | None = None

    def make(self, *arguments: Any, **options: Any) -> Simulation:
        if not self.wanted:
            return Simulation(*arguments, **options)
        simulation = ReusableSimulation(*arguments, **options)
        self.wanted = simulation.can_restart
        self.kept = simulation if self.wanted else None
        return simulation

    def end(self) -> None:
        if self.kept is not None:
            self.kept.empty()


def _save(world: World) -> Any:
    """Save all that a world refers to. Return None if some of it can't be put back."""
    if not native.COMPILED or world.kernel.pending or world.kernel.observers:
        return None
    if not all(is_shipped(type(node.process)) for node in world.nodes):
        return None
    saved = native.UNIT.SavedState()
    seen = {id(each) for each in _left_alone(world)}
    unseen: list[Any] = [world]
    while unseen:
        thing = unseen.pop()
        if id(thing) in seen or isinstance(thing, _UNCHANGING):
            continue
        seen.add(id(thing))
        if type(thing) in native.HANDLERS:
            unseen += saved.add_object(thing)
        elif type(thing) is list:
            saved.add_list(thing)
            unseen += thing
        elif type(thing) is dict:
            saved.add_dict(thing)
            unseen += [*thing, *thing.values()]
        elif type(thing) is deque:
            saved.add_deque(thing)
            unseen += thing
        elif type(thing) is tuple:
            unseen += thing
        elif not (type(thing) is array and len(thing) == 0):  # statistics replace an empty one
            return None
    return saved


def _left_alone(world: World) -> Iterator[object]:
    """Yield what is replaced, or what only a user's own process could change."""
    yield world.kernel.scheduler
    for node in world.nodes:
        yield from (node.process, node.handlers, getattr(node, "times", None))
