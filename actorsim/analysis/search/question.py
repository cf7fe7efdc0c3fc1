"""What a search is asked: what to vary, what to aim for, and what to require."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from actorsim.analysis.search.roster import ShiftPlan
from actorsim.analysis.search.space import (
    Coordinates,
    DecisionVariable,
    Space,
    is_number,
    read_variable,
)
from actorsim.analysis.search.trial import Fault
from actorsim.errors import InputError, suggest
from actorsim.experiment.results.estimate import ROUNDING
from actorsim.experiment.setting_checks import flatten
from actorsim.model.expressions import Formula
from actorsim.stats.stopping import Precision
from actorsim.text import quoted

BUDGET = 100_000
LEAST_BUDGET = 10
KEYS = ("vary", "minimise", "maximise", "require", "budget", "tolerance")
EVERY_PERIOD = "@*"
_SPELLINGS = {"minimize": "minimise", "maximize": "maximise"}
_STAND_IN = "@9876543210123"  # for @*, which is no part of the language of expressions
_MOST_VARIABLES = 1000


@attrs.frozen
class Criterion:
    """An expression over parameters and metrics."""

    formula: Formula
    names: tuple[str, ...]
    metrics: tuple[str, ...]
    """Those of the names that only a run can give."""

    @classmethod
    def of(cls, formula: Formula, parameters: Sequence[str]) -> "Criterion":
        """Sort a formula's names into parameters and metrics."""
        names = tuple(name.replace(_STAND_IN, EVERY_PERIOD) for name in formula.figures)
        return cls(formula, names, tuple(name for name in names if name not in parameters))

    @property
    def bare(self) -> str | None:
        """The name, if the expression is nothing but one name."""
        return self.names[0] if getattr(self.formula.tree, "op", "") == "figure" else None

    def value(self, look_up: Callable[[str], Any]) -> Any:
        """Work it out from each name's number, or its array with one for each replication."""
        return self.formula.value(lambda name: look_up(name.replace(_STAND_IN, EVERY_PERIOD)))


@attrs.frozen
class Requirement:
    """A condition that the design must meet."""

    text: str
    whole: Criterion
    sides: tuple[Criterion, str, Criterion] | None
    """The figure, the sign and the limit, if it is one comparison."""

    @property
    def by_period(self) -> bool:
        """Whether it must hold in every period."""
        return any(name.endswith(EVERY_PERIOD) for name in self.whole.metrics)

    def exclusion(self, look_up: Callable[[str], Any]) -> Fault | None:
        """Test a requirement on parameters alone."""
        distance = 1.0
        if self.sides is None:
            holds = self.whole.value(look_up) == 1
        else:
            left, sign, right = (
                self.sides[0].value(look_up),
                self.sides[1],
                self.sides[2].value(look_up),
            )
            distance = abs(left - right)
            if distance <= ROUNDING * abs(right):  # 0.1 + 0.2 is 0.3
                holds = sign in ("<=", ">=", "==")
            else:
                holds = distance == distance and (
                    sign == "!=" or sign[0] == ("<" if left < right else ">")
                )
        if holds:
            return None
        return Fault("excluded", self.text, distance if distance == distance else math.inf)


@attrs.frozen
class SearchProblem:
    """A search's settings, checked."""

    space: Space
    rosters: Sequence[ShiftPlan]
    objective_text: str
    objective: Criterion
    sign: int
    """1 to minimise, -1 to maximise."""
    requirements: Sequence[Requirement]
    budget: int
    tolerance: Precision

    @property
    def metrics(self) -> tuple[str, ...]:
        """The metrics that it names."""
        terms = [self.objective, *(each.whole for each in self.requirements)]
        return tuple(dict.fromkeys(name for term in terms for name in term.metrics))

    def changes(self, design: Coordinates) -> dict[str, Any]:
        """Return what to set in the model for a design."""
        values = self.space.values(design)
        for roster in self.rosters:
            shifts = roster.shifts(values)
            values = {name: x for name, x in values.items() if name not in roster.row_names}
            values[roster.name] = shifts
        return values

    def numbers(self, design: Coordinates) -> dict[str, Any]:
        """Return what the varied names stand for in an expression."""
        values = self.space.values(design)
        for roster in self.rosters:
            values[roster.name] = roster.server_time(map(values.__getitem__, roster.row_names))
        return values


def merged(table: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the given settings over those of an [optimise] table, in one spelling."""
    settings: dict[str, Any] = {}
    for layer in (table, given):
        spelt: dict[str, Any] = {}
        for written, value in layer.items():
            key = _SPELLINGS.get(written.casefold(), written.casefold())
            if key not in KEYS:
                raise InputError(
                    f"[optimise] has no setting {quoted(written)}. {suggest(key, KEYS)}"
                )
            if value is None:
                continue
            if key in spelt or {key, *spelt} >= {"minimise", "maximise"}:
                raise InputError(
                    "a search has one objective: give minimise or maximise, once. "
                    "Make any other aim a requirement."
                    if key.endswith("mise")
                    else f"[optimise] has {key} twice"
                )
            spelt[key] = value
        if spelt.keys() & {"minimise", "maximise"} and layer is given:
            for key in ("minimise", "maximise", "tolerance"):  # The tolerance is in its units.
                if _aim(settings) != _aim(spelt) and (key != "tolerance" or _aim(settings)):
                    settings.pop(key, None)
        settings |= spelt
    return settings


def _aim(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key in ("minimise", "maximise") if key in settings}


def read_question(
    settings: Mapping[str, Any],
    parameters: Sequence[str],
    time_unit: str | None,
    find_roster: Callable[[str, int], ShiftPlan | None],
) -> SearchProblem:
    """Check merged settings. `parameters` are the model's own."""
    variables, rosters = _variables(settings.get("vary"), find_roster)
    space = Space(variables)
    names = [*parameters, *(each.name for each in variables), *(each.name for each in rosters)]
    word = "maximise" if "maximise" in settings else "minimise"
    text = settings.get(word, " + ".join(roster.name for roster in rosters) or None)
    if text is None:
        raise InputError(
            f"a search needs an objective: --minimise {variables[0].name}, say, or --maximise"
        )
    formula = _formula(text, word, time_unit)
    objective = Criterion.of(formula, names)
    if formula.is_condition or not objective.names:
        raise InputError(
            f"{word} {quoted(text)}: the objective is a figure that depends on the design. "
            "A condition is a requirement."
        )
    if any(name.endswith(EVERY_PERIOD) for name in objective.names):
        raise InputError(f"{word} {quoted(text)}: the objective is one figure, so it has no @*")
    required = settings.get("require", ())
    listed = required if isinstance(required, list | tuple) else [required]
    exact = not (objective.metrics or space.continuous)
    return SearchProblem(
        space=space,
        rosters=rosters,
        objective_text=text.strip(),
        objective=objective,
        sign=-1 if word == "maximise" else 1,
        requirements=[_requirement(each, names, time_unit) for each in listed],
        budget=_budget(settings.get("budget", BUDGET)),
        tolerance=_tolerance(settings.get("tolerance", 0 if exact else "1%"), time_unit),
    )


def _variables(
    vary: object, find_roster: Callable[[str, int], ShiftPlan | None]
) -> tuple[list[DecisionVariable], list[ShiftPlan]]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            'a search needs something to vary: --vary staff=1..10, or vary = {staff = "1..10"} '
            "under [optimise]"
        )
    variables: list[DecisionVariable] = []
    rosters = []
    for name, given in flatten(vary).items():
        variable = read_variable(name, given)
        roster = find_roster(name, len(variables)) if variable.ordered else None
        if roster is None:
            variables.append(variable)
            continue
        if variable.kind == "real":
            raise InputError(f"vary {name}: servers are whole numbers, as in 1..30")
        rosters.append(roster)
        variables += [attrs.evolve(variable, name=row) for row in roster.row_names]
    if len(variables) > _MOST_VARIABLES:
        raise InputError(
            f"at most {_MOST_VARIABLES:,} values can be varied, not {len(variables):,}"
        )
    return variables, rosters


def _formula(text: object, what: str, time_unit: str | None) -> Formula:
    if not isinstance(text, str):
        raise InputError(f"{what} must be an expression in quotes, not {text!r:.60}")
    try:
        return Formula.read(text.replace(EVERY_PERIOD, _STAND_IN), time_unit=time_unit)
    except InputError as error:
        hint = " Write a share as 0.8." if re.search(r"\d\s*%\s*$", text) else ""
        problem = str(error).replace(_STAND_IN, EVERY_PERIOD)
        raise InputError(f"{what} {quoted(text)}: {problem}{'.' * bool(hint)}{hint}") from None


def _requirement(text: Any, parameters: Sequence[str], time_unit: str | None) -> Requirement:
    formula = _formula(text, "require", time_unit)
    whole = Criterion.of(formula, parameters)
    if not (formula.is_condition and whole.names):
        raise InputError(
            f"require {quoted(text)}: a requirement compares a figure with a limit, as in "
            '"clerks.wait.mean <= 0.2". In a shell it needs its quotes.'
        )
    sides = None
    if comparison := formula.comparison():
        left, right = (
            Criterion.of(comparison[0], parameters),
            Criterion.of(comparison[2], parameters),
        )
        sides = left, comparison[1], right
        if right.metrics and not left.metrics:
            sides = right, comparison[1].translate(str.maketrans("<>", "><")), left
    if whole.metrics and (sides is None or sides[1] in ("==", "!=")):
        raise InputError(
            f"require {quoted(text)}: {whole.metrics[0]} is no parameter, and a simulated figure "
            "takes one comparison with <= or >=. Give two requirements for two limits."
        )
    return Requirement(text.strip(), whole, sides)


def _budget(value: Any) -> int:
    if not (is_number(value) and value == int(value) and value >= LEAST_BUDGET):
        raise InputError(
            f"budget must be a whole number of replications from {LEAST_BUDGET}, not {value!r:.60}"
        )
    return int(value)


def _tolerance(value: Any, time_unit: str | None) -> Precision:
    relative = isinstance(value, str) and value.strip().endswith("%")
    amount = value
    if isinstance(value, str):
        try:
            amount = Formula.read(value.strip().removesuffix("%"), time_unit=time_unit).tree
        except InputError:
            amount = None
    if not (is_number(amount) and 0 <= amount < (100 if relative else math.inf)):
        raise InputError(f'tolerance must be 0 or more, such as 0.1 or "1%", not {value!r:.60}')
    return Precision(amount / 100 if relative else float(amount), relative)
