"""The Variable: a number that the whole network can read."""

import math
from collections.abc import Sequence
from typing import Any, final

import attrs

from actorsim.errors import InputError, SimulationError
from actorsim.model.about import About, Metric
from actorsim.native import compiled
from actorsim.nodes.builtin import BuiltIn, guard_fields
from actorsim.nodes.process import runs, shipped
from actorsim.parts.node import Node
from actorsim.stats.level import Gauge


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Variable(BuiltIn):
    """A number that an Assign sets, and that any expression can read as `name.value`."""

    initial: float = 0
    """Its value at the start."""

    __about__ = About(
        metrics=[Metric("value", "level", "Its value", plot="first")],
        levels="value",
        picture="cylinder",
        theory="other",
    )

    def _check(self) -> None:
        if not math.isfinite(self.initial):
            raise InputError("initial: must be finite")

    def _exits(self) -> Sequence[str | None]:
        return []


@runs(Variable)
@compiled
@final
class VariableNode(Node):
    value: Gauge

    def prepare(self) -> None:
        settings: Variable = self.settings()
        self.value = self.ledger.gauge("value")
        self.value.set(self.kernel.now, settings.initial)

    def assign(self, value: float) -> None:
        if not -math.inf < value < math.inf:
            raise SimulationError(f"variables: {self.name} can't be {value}")
        self.value.set(self.kernel.now, value)
        self.changed()

    def state(self) -> dict[str, Any]:
        return {"value": self.value.value}
