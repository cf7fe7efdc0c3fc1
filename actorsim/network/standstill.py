"""Finding customers and processes that can never go on, and why.

Every node is first taken to be stuck. One is cleared when its `can_move` says so, given the nodes
cleared so far, until nothing changes. Doubt counts in favour of moving, so what is left is
certain. The nodes that each answer rested on are the causes, and a cycle of them is a deadlock.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from typing import Any

from actorsim.errors import DeadlockError
from actorsim.model.about import about
from actorsim.network.blueprint import Blueprint, reached
from actorsim.nodes.internals import is_built_in
from actorsim.parts.customer import Customer, Tie
from actorsim.parts.holding import Holding
from actorsim.parts.world import World
from actorsim.text import format_time

# Customers take these ports whether or not their node can serve anyone.
_SIDE_PORTS = ("rejected", "reneged", "preempted", "moved")


class Outlook:
    """What may still happen in a simulation. Nodes ask it about each other."""

    def __init__(self, world: World, blueprint: Blueprint) -> None:
        directory: dict[str, Any] = world.kernel.directory
        self.nodes = list(directory.values())
        self.senders: defaultdict[Any, list[tuple[Any, str]]] = defaultdict(list)
        self.users: defaultdict[Any, list[Any]] = defaultdict(list)
        self.neighbours: defaultdict[Any, list[Any]] = defaultdict(list)
        for sender, port, receiver in blueprint.edges:
            if sender in directory and receiver in directory:
                self._note_edge(directory[sender], port, directory[receiver])
        self.busy: set[Any] = set()  # with a signal to come that may send a customer on
        self.ticking: set[Any] = set()  # with any signal to come
        for signal in world.kernel.scheduler.signals(None):
            self.ticking.add(signal.target)
            if signal.foreground and signal.name != "renege":
                self.busy.add(signal.target)
        self.waiting = {node: visits for node in self.nodes if (visits := node.waiting())}
        self.holders: defaultdict[Any, Counter[Any]] = defaultdict(Counter)
        self.blockers: defaultdict[Any, dict[Any, None]] = defaultdict(dict)
        for node, visits in self.waiting.items():
            for visit in visits:
                if visit.customer is not None and visit.blocker is node:
                    self.blockers[visit.host][node] = None
            for holding in _held_in(visits):
                self.holders[holding.pool][node] += holding.amount
        for node in self.nodes:
            for holding in node.holdings():
                self.holders[holding.pool][node] += holding.amount
        self.movable: set[Any] = set()
        self.reachable: set[Any] = set()  # by customers to come
        self.custom_alive = False  # code of the user's may still run, and do anything
        self.causes: list[Any] = []
        self._settle()

    def _note_edge(self, sender: Any, port: str, receiver: Any) -> None:
        if port in about(type(sender.process)).references:
            self.users[receiver].append(sender)
        else:
            self.senders[receiver].append((sender, port))
        self.neighbours[sender].append(receiver)
        self.neighbours[receiver].append(sender)

    def _settle(self) -> None:
        # Neighbours are looked at again at once; a last whole round finds what else has changed.
        changed = True
        while changed:
            changed = False
            unseen = deque(self.nodes)
            while unseen:
                node = unseen.popleft()
                if self._clear(node):
                    changed = True
                    unseen.extend([node, *self.neighbours[node]])

    def _clear(self, node: Any) -> bool:
        before = node in self.reachable, node in self.movable, self.custom_alive
        if not before[0] and any(self._sends(*sender) for sender in self.senders[node]):
            self.reachable.add(node)
        if node.expected:
            self.reachable.add(node)
        if not before[1] and node.can_move(self):
            self.movable.add(node)
        if not (is_built_in(node.process) and node.direct):
            called = node in self.reachable or node in self.waiting
            self.custom_alive |= node in self.ticking or (called and node in self.movable)
        self.causes.clear()
        return before != (node in self.reachable, node in self.movable, self.custom_alive)

    def _sends(self, node: Any, port: str = "to") -> bool:
        if node in self.busy or (self.custom_alive and not is_built_in(node.process)):
            return True
        if port in _SIDE_PORTS and (node in self.reachable or node in self.ticking):
            return True
        if port == "incomplete" and is_built_in(node.process) and node.level("in_system"):
            return True  # A part that is lost on its way, anywhere, sends the whole on.
        return node in self.movable and (node in self.reachable or node in self.waiting)

    def _answer(self, yes: bool, cause: Any) -> bool:
        if not yes:
            self.causes.append(cause)
        return yes

    def fed(self, node: Any) -> bool:
        """Tell whether more customers may come to a node."""
        if node not in self.reachable:
            self.causes += [sender for sender, _ in self.senders[node]]
        return node in self.reachable

    def moves(self, node: Any) -> bool:
        """Tell whether a node may make room. None stands for one that has yet to answer."""
        return self._answer(node is None or self._frees(node), node)

    def changes(self, node: Any) -> bool:
        """Tell whether a node's levels may change."""
        return self._answer(self.custom_alive or node.may_change(self), node)

    def is_active(self, node: Any) -> bool:
        """Tell whether anything may happen at a node, or at one that refers to it."""
        group = [node, *self.users[node], *self.holders[node]]
        if any(
            each in self.ticking or each in self.reachable or self._sends(each) for each in group
        ):
            return True
        if any(map(self._frees, self.blockers[node])):
            return True
        in_use = node.state().get("in_use", 0)
        return bool(in_use > sum(self.holders[node].values()))

    def is_used(self, node: Any) -> bool:
        """Tell whether a customer may pass one of the nodes that refer to this one."""
        return any(map(self._sends, self.users[node]))

    def supplies(self, pool: Any, spare: int) -> bool:
        """Tell whether at most `spare` units of a Pool are held for ever."""
        lost = sum(units for node, units in self.holders[pool].items() if not self._frees(node))
        return self._answer(lost <= spare, pool)

    def _frees(self, node: Any) -> bool:
        impatient = any(visit.timer is not None for visit in self.waiting.get(node, ()))
        return node in self.movable or node in self.busy or (impatient and node.may_block)

    def stuck(self) -> list[Any]:
        """List the nodes at which someone waits for ever."""
        return [
            node
            for node, visits in self.waiting.items()
            if node not in self.movable and any(visit.timer is None for visit in visits)
        ]

    def causes_of(self, node: Any) -> list[Any]:
        """List the nodes that would have to move first, for this one to move or change."""
        self.causes = []
        if node not in self.movable and (node in self.waiting or node in self.reachable):
            node.can_move(self)
            return self.causes
        holders = [holder for holder in self.holders[node] if not self._frees(holder)]
        if holders:
            return holders
        # Those who wait for this node are not its cause, though they refer to it.
        waiting = set(self._waiting_for(node))
        users = [user for user in self.users[node] if user not in waiting]
        return [*(sender for sender, _ in self.senders[node]), *users, *self.blockers[node]]

    def _waiting_for(self, node: Any) -> Iterator[Any]:
        for user in self.users[node]:
            self.causes = []
            if user not in self.movable and not user.can_move(self) and node in self.causes:
                yield user

    def since(self, node: Any) -> float:
        """Return the time from which a node has stood still."""
        visits = self.waiting[node]
        holding = [visit.queued for visit in visits if any(_held_in([visit]))]
        return float(max(holding, default=min(visit.queued for visit in visits)))


def _held_in(visits: list[Any]) -> Iterator[Holding]:
    parts: Counter[Tie] = Counter()
    for visit in visits:
        if visit.customer is not None and visit.timer is None:
            yield from _held_by(visit.customer, parts)


def _held_by(customer: Customer, parts: Counter[Tie]) -> Iterator[Holding]:
    """List what a customer holds. `parts` counts those seen so far of each forked customer."""
    from actorsim.nodes.batch import Members  # not loaded for a model that holds no one up
    from actorsim.nodes.fork import Family

    for tie in customer.ties or ():
        if isinstance(tie, Holding):
            yield tie
        if isinstance(tie, Members):
            for member in tie.customers:
                yield from _held_by(member, parts)
        if isinstance(tie, Family):
            parts[tie] += 1
            if parts[tie] == tie.missing:  # no part is elsewhere, and could give it back
                yield from _held_by(tie.whole, parts)


def check_standstill(world: World, blueprint: Blueprint, warn: Callable[[str], object]) -> None:
    """Raise at a deadlock over Pools, Stocks or Gates, and warn of others who wait for ever."""
    if not any(node.holds_anyone_up() for node in world.bottlenecks):
        return
    outlook = Outlook(world, blueprint)
    stuck = outlook.stuck()
    causes = {node: outlook.causes_of(node) for node in outlook.nodes} if stuck else {}
    bottlenecks = set(world.bottlenecks)
    named = {*bottlenecks, *outlook.waiting, *(node for node in causes if outlook.users[node])}
    for node in stuck[:100]:
        cycle = _cycle_through(node, causes, bottlenecks)
        if cycle:
            shown = [each for each in cycle if each in named]
            time = max(outlook.since(each) for each in shown if each in outlook.waiting)
            error = DeadlockError(
                f"t={format_time(time)}: deadlock: "
                f"{' -> '.join(each.name for each in [*shown, node])}. Each waits for the next, so "
                "none can ever move. Give one of them more, or break the cycle."
            )
            error.time = time
            # A process of the user's may yet break the cycle. And when no more customers come, a
            # Batch that is left unfilled is an ordinary end, with figures worth having.
            ran_out = world.draining or world.kernel.open_ended
            unfilled = ran_out and any(map(_gathers, shown))
            if not (outlook.custom_alive or unfilled):
                raise error
            warn(str(error))
            return
    for node in stuck[:5]:
        cause = next((each for each in reached([node], causes) if each in bottlenecks), None)
        if cause is not None:
            what = f"the {type(cause.process).__name__} {cause.name}"
            warn(
                f"from t={format_time(outlook.since(node))}, those who waited at {node.name} could "
                f"never go on, because of {what}"
            )


def _gathers(node: Any) -> bool:
    from actorsim.nodes.batch import Batch  # not loaded for a model without a standstill

    return isinstance(node.process, Batch)


def _cycle_through(start: Any, causes: dict[Any, list[Any]], bottlenecks: set[Any]) -> list[Any]:
    """Find the shortest way from a node back to it that passes a Pool, a Stock or a Gate."""
    first = (start, start in bottlenecks)
    before: dict[tuple[Any, bool], Any] = {first: None}
    unseen = deque([first])
    while unseen:
        step = unseen.popleft()
        for cause in causes[step[0]]:
            if cause is start and step[1]:
                way = []
                while step is not None:
                    way.append(step[0])
                    step = before[step]
                return way[::-1]
            following = (cause, step[1] or cause in bottlenecks)
            if following not in before and cause is not start:
                before[following] = step
                unseen.append(following)
    return []
