"""Measure: samples of the levels of other nodes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Final, final

import attrs

from actorsim.errors import InputError, SimulationError, suggest
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal, Topic, find_topic
from actorsim.model.about import About, Metric, about
from actorsim.model.declarations import Patience, Port, is_shipped
from actorsim.native import compiled
from actorsim.nodes.builtin import BuiltIn, check_drawable, guard_fields, is_never
from actorsim.nodes.process import Process, runs, shipped
from actorsim.parts import topics
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node
from actorsim.stats.tally import Tally


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Measure(BuiltIn):
    """Samples a level of other nodes: sends them a `question`, and tallies the `answer`."""

    target: Port | Sequence[Port]
    """Whom to ask. The answers of several nodes, or of a composite's parts, are added up."""
    interval: Patience
    """The time between samples."""
    quantity: str = "in_system"
    """What to ask for. A Queue has `in_system`, `queue_length`, `in_service` and `blocked`."""

    __about__ = About(
        metrics=[Metric("value", "tally", "The samples", headline=7, plot="first")],
        references="target",
        theory="sample",
    )

    _tunable = ("interval",)

    def _check(self) -> None:
        if not self.target:
            raise InputError("target: must name at least one node")
        check_drawable("interval", self.interval, positive=True)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        for target in self.target:
            parts = [nodes[name] for name in getattr(target, "parts", [target])]
            levels = dict.fromkeys(level for part in parts for level in about(type(part)).levels)
            closed = all(is_shipped(type(part)) for part in parts)
            if closed and self.quantity not in levels:
                hint = suggest(self.quantity, levels) or "It holds no customers."
                raise InputError(f'quantity: {target} has no "{self.quantity}". {hint}')

    def _exits(self) -> Sequence[str | None]:
        return []

    def _endless(self) -> str | None:
        return None if is_never(self.interval) else "takes samples for ever"


SAMPLE: Final[Topic] = find_topic("sample")


@runs(Measure)
@compiled
@final
class MeasureNode(Node):
    """Asks each target, and tallies the sum of their answers."""

    interval: Draws
    values: Tally
    quantity: str
    targets: list[Node]
    custom_parts: list[Node]  # of composites, which are asked if they track the quantity
    asked: int
    answers: int
    total: float

    def prepare(self) -> None:
        self.retune("interval")
        self.values = self.ledger.tally("value")

    def connect(self) -> None:
        self.quantity = self.process.quantity
        self.targets = []
        self.custom_parts = []
        for name in self.process.target:
            parts: list[Node] = self.members(name)
            for part in parts:
                if len(parts) == 1 or self.quantity in part.process._levels():
                    self.targets.append(part)
                elif not part.process._built_in:
                    self.custom_parts.append(part)

    def begin(self) -> None:
        self._schedule()
        super().begin()

    def close(self) -> None:
        self.cancel_timers(SAMPLE)

    def retune(self, name: str) -> None:
        self.interval = Draws(self, "interval", self.process.interval)

    @on("sample")
    def ask(self, signal: Signal) -> None:
        if signal.origin is not self:
            raise self.not_own(signal)
        tracking = [part for part in self.custom_parts if self.quantity in part.figures()]
        self.asked = len(self.targets) + len(tracking)
        for target in self.targets + tracking:
            self.send(target, topics.QUESTION, self.quantity, topics.ASKING)
        self._schedule()

    @on("answer")
    def note_answer(self, signal: Signal) -> None:
        answer = signal.payload
        if not hasattr(answer, "__float__") or answer - answer != 0:
            raise SimulationError(f"an answer must be a finite number, not {answer!r:.60}")
        self.total += float(answer)
        self.answers += 1
        if self.answers == self.asked:
            self.values.add(self.total)
            self.answers = 0
            self.total = 0.0

    def _schedule(self) -> None:
        interval = self.interval.duration(None)
        if interval < math.inf:
            timer = self.send_after(self, SAMPLE, None, interval, topics.ARRIVING)
            self.kernel.put_in_background(timer)

    def state(self) -> dict[str, Any]:
        return {"samples": self.values.count}
