"""From a design's coordinates to a model that can be run, or to the reason why it can't."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import attrs

from actorsim.analysis.search.question import Criterion, Requirement, SearchProblem
from actorsim.analysis.search.space import Coordinates, is_number
from actorsim.analysis.search.trial import Fault
from actorsim.errors import InputError
from actorsim.experiment import plan
from actorsim.experiment.plan import Design, Model
from actorsim.experiment.results.shape import Shape
from actorsim.experiment.settings import Settings
from actorsim.kernel import Limits
from actorsim.text import format_number

_SOUND_WHEN_SATURATED = ("throughput", "served", "utilisation", "blocked")


class Designs:
    """Builds each design once, and finds what is wrong with it before any run."""

    def __init__(
        self,
        model: Model,
        question: SearchProblem,
        settings: Settings,
        given: Mapping[str, Any],
        limits: Limits | None,
    ) -> None:
        self.question = question
        self.settings = settings
        self._model, self._given, self._limits = model, given, limits
        self._built: dict[Coordinates, Design | Fault] = {}
        varied = question.numbers((0,) * len(question.space.variables))
        rules = [each for each in question.requirements if not each.whole.metrics]
        # A parameter that is not varied may be worked out from one that is, in the scenario.
        self._rules = [each for each in rules if set(each.whole.names) <= varied.keys()]
        self._later_rules = [each for each in rules if each not in self._rules]

    def exclusion(self, coordinates: Coordinates) -> Fault | None:
        """Return the requirements on the varied values that a design breaks, as one fault."""
        if not self._rules:
            return None
        look_up = _numbers_in(self.question.numbers(coordinates))
        faults = [fault for rule in self._rules if (fault := rule.exclusion(look_up))]
        if len(faults) < 2:
            return faults[0] if faults else None
        return attrs.evolve(faults[0], distance=sum(fault.distance for fault in faults))

    def build(self, coordinates: Coordinates) -> Design | Fault:
        """Return a design's model, whatever the requirements say of it."""
        if coordinates not in self._built:
            changes = self.question.changes(coordinates)
            try:
                design = plan.make_design(
                    self._model, changes, self.settings, self._given, self._limits
                )
                plan.check_ending(design)
                self._built[coordinates] = design
            except (ValueError, ArithmeticError) as error:  # A model's function may raise these.
                self._built[coordinates] = Fault("invalid", str(error), error=error)
        return self._built[coordinates]

    def design(self, coordinates: Coordinates) -> Design:
        """Return the model of a design that is known to be valid."""
        design = self.build(coordinates)
        assert isinstance(design, Design)
        return design

    def parameters(self, coordinates: Coordinates) -> Callable[[str], float]:
        """Return what gives the number behind each parameter of a valid design."""
        own = self.design(coordinates).parameters
        return _numbers_in({**own, **self.question.numbers(coordinates)})

    def fault(self, coordinates: Coordinates) -> Fault | None:
        """Return why a design needs no run."""
        if fault := self.exclusion(coordinates):
            return fault
        design = self.build(coordinates)
        if isinstance(design, Fault):
            return design
        for rule in self._later_rules:
            if fault := rule.exclusion(self.parameters(coordinates)):
                return fault
        over = {name: x for name, x in _overloads(design).items() if name not in self.saturated}
        if over:
            name = max(over, key=over.__getitem__)
            reason = f"the load on {name} is {format_number(over[name], 3)}"
            return Fault("unstable", reason, sum(over.values()))
        return None

    def blocks(self, rule: Requirement, design: Coordinates, better_than: float | None) -> bool:
        """Tell whether a requirement on parameters rules out a design that might be better."""
        if isinstance(self.build(design), Fault):
            return False
        known = self.known(self.question.objective, design)
        if (
            known is not None
            and better_than is not None
            and self.question.sign * known >= better_than
        ):
            return False
        return rule.exclusion(self.parameters(design)) is not None

    def known(self, term: Criterion, coordinates: Coordinates) -> float | None:
        """Return the value of an expression, if it needs no run."""
        return None if term.metrics else float(term.value(self.parameters(coordinates)))

    @cached_property
    def saturated(self) -> frozenset[str]:
        """The queues that are overloaded on purpose, as to keep a line supplied.

        No design changes their load, and the question asks nothing that grows with their length.
        """
        variables = self.question.space.variables
        ends = [self.build(tuple(end * (each.size - 1) for each in variables)) for end in (0, 1)]
        low, high = ends
        if isinstance(low, Fault) or isinstance(high, Fault) or not self.question.metrics:
            return frozenset()
        asked = map(Shape.of(low.blueprint).split, self.question.metrics)
        watched = {node for node, rest in asked if not rest.startswith(_SOUND_WHEN_SATURATED)}
        same = _overloads(low).items() & _overloads(high).items()
        return frozenset(name for name, _ in same if name not in watched)


def _overloads(design: Design) -> dict[str, float]:
    if design.settings.drain:  # A day that ends has figures at any load.
        return {}
    return {name: load.load for name, load in design.traffic.loads.items() if load.over}


def _numbers_in(values: Mapping[str, Any]) -> Callable[[str], float]:
    def look_up(name: str) -> float:
        value: float = values[name]
        if not isinstance(value, int | float) and not is_number(value):
            raise InputError(
                f"{name} is {value!r:.60}, and an objective or a requirement needs a number. "
                "Give the scenario a parameter that is worked out from it."
            )
        return value

    return look_up
