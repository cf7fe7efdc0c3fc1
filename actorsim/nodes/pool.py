"""The Pool: something that a customer holds across several nodes."""

from collections.abc import Sequence
from typing import Any, Literal, cast, final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Deadline, Patience, Room
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import BuiltIn, guard_fields
from actorsim.nodes.process import runs, shipped
from actorsim.nodes.staffing import Interruption, ShiftEnd, Shifts, check_staffing
from actorsim.parts.deadlock import check_deadlock
from actorsim.parts.holding import Holding, holdings_of
from actorsim.parts.node import Node
from actorsim.parts.resource import Resource
from actorsim.parts.shared_resource import SharedResource
from actorsim.parts.visit import Visit
from actorsim.stats.ledger import rate
from actorsim.stats.table import MEASURED, SUMMED, Columns


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Pool(BuiltIn):
    """A number of interchangeable resources, such as beds or nurses. Give `size` or `shifts`.

    A service borrows them with `needs`. A customer gets them at an Acquire, and gives them back at
    a Release or when it leaves the network.
    """

    size: Room | None = None
    """How many there are."""
    discipline: Literal["fifo", "priority"] = "fifo"
    """Who gets the next, of those who are first in their lines."""
    preempt: Interruption | None = None
    """Lets a higher priority interrupt a service or a repair, and says how that goes on later."""
    shifts: Shifts | None = None
    """How many there are by rows of [from, number], instead of `size`."""
    cycle: Deadline | None = None
    """The time after which `shifts` begin again."""
    shift_end: ShiftEnd = "finish"
    """What becomes of a service whose resource's shift ends: overtime, or an interruption."""
    uptime: Patience | None = None
    """The time from one repair of a resource to its next breakdown, busy or not."""
    repair: Patience | None = None
    """The time of one repair."""

    __about__ = About(
        metrics=[
            attrs.evolve(metrics.UTILISATION, meaning="The share of the resources in use"),
            metrics.WAIT,
            metrics.QUEUE_LENGTH,
            Metric("granted", "count", "Requests that were met"),
            Metric("held", "tally", "Time from getting to giving back", unit="time", plot="never"),
            Metric("in_use", "level", "Resources held", plot="first"),
            metrics.BREAKDOWNS,
            metrics.DOWN,
        ],
        levels=["in_use", "queue_length"],
        theory="pool",
    )
    _yielding = ("preempt", "shifts", "cycle", "shift_end", "uptime", "repair")

    def _check(self) -> None:
        if self.size is None and self.shifts is None:
            raise InputError('needs the setting "size"')
        if self.size is not None and self.shifts is not None:
            raise InputError('has both "size" and "shifts", which gives the size itself')
        if self.preempt is not None and self.discipline != "priority":
            raise InputError('"preempt" has no meaning without discipline = "priority"')
        check_staffing(self, self.size or 0)

    def _exits(self) -> Sequence[str | None]:
        return []


@runs(Pool)
@compiled
@final
class PoolNode(SharedResource):
    shift_end: str
    stalled: "dict[PoolNode, int]"  # the units whose holders wait at a Pool, by that Pool

    def prepare(self) -> None:
        super().prepare()
        settings: Pool = self.settings()
        self.by_priority = settings.discipline == "priority"
        self.preempt = settings.preempt
        self.shift_end = settings.shift_end
        self.resource = Resource(self, settings.size or 0)
        self.resource.follow(settings, False)
        disturbed = self.shift_end != "finish" or settings.uptime is not None
        self.interrupts = disturbed or self.preempt is not None
        if self.preempt is not None or self.resource.clocked:
            self.working = []
        self.stalled = {}
        self.world.bottlenecks.append(self)

    def begin(self) -> None:
        self.kernel.clock_watchers.append(self)
        super().begin()

    def get_ready(self) -> None:
        self.resource.begin()  # before any process can ask for a unit

    @on("acquire")
    def take_claim(self, signal: Signal) -> None:
        claim = self.visit_of(signal)
        self.add_claim(claim)
        self._count_stalled(claim, 1)
        self.allocate()
        self._check_deadlock()

    @on("release")
    def release(self, signal: Signal) -> None:
        if not isinstance(signal.note, Holding):
            raise self.not_own(signal)
        self.take_back(signal.note)
        if len(self.claimants) > 1 or self.preempt is not None:
            self.ask()
        else:
            self.allocate()
        self._check_deadlock()

    @on("allocate")
    def share_out(self, signal: Signal) -> None:
        self.allocate()

    @on("shift")
    def change_shift(self, signal: Signal) -> None:
        self.resource.change_shift(signal)
        while self.shift_end != "finish" and self._at_work() > self.resource.staffed:
            self.interrupt_holder(self.weakest(), self.shift_end, "shift")
        self.ask()

    @on("breakdown", "repaired")
    def break_or_mend(self, signal: Signal) -> None:
        holding: Holding | None = self.resource.break_or_mend(signal)
        if holding is not None:
            self.interrupt_holder(holding, "resume", "breakdown")
        self.ask()

    def _at_work(self) -> int:
        working: list[Holding] = self.working or []
        return int(sum([holding.amount for holding in working]))

    def note_claim_ended(self, claim: Visit) -> None:
        self._count_stalled(claim, -1)

    def _count_stalled(self, claim: Visit, sign: int) -> None:
        if claim.customer is not None and claim.customer.ties is not None and claim.timer is None:
            holdings: list[Holding] = holdings_of(claim.customer)
            for holding in holdings:
                stalled = cast(PoolNode, holding.pool).stalled
                stalled[self] = stalled.get(self, 0) + sign * holding.amount
                if not stalled[self]:
                    del stalled[self]

    def _check_deadlock(self) -> None:
        if self.claims.size > 0 and self.stalled:
            check_deadlock(self)

    def waits_for(self) -> list[Node] | None:
        first = self.claims.first() if self.claims.size else None
        if first is None or first.customer is None or first.timer is not None:
            return None
        # A customer of higher priority who needs less could still pass, but frees nothing.
        hopeless = self.resource.most() - sum(self.stalled.values()) < first.amount
        return list(self.stalled) if hopeless else None

    def holds_anyone_up(self) -> bool:
        return (self.queue_length.value > 0 or self.blocking) and (self.kept > 0 or self._is_cut())

    def _is_cut(self) -> bool:
        """Tell whether the Pool will never again be as large as it was, or is empty."""
        return self.resource.most() < max(self.resource.highest(), 1)

    def crowd(self) -> int:
        claims: list[Visit] = self.claims.visits()
        return len([claim for claim in claims if claim.customer is not None])

    def state(self) -> dict[str, Any]:
        return {"in_use": self.in_use.value, "queue_length": self.queue_length.value}

    def census(self) -> dict[str, float] | None:
        return self.resource.census(0)

    def reset(self, now: float) -> None:
        super().reset(now)
        self.resource.reset(now)

    def resource_used(self) -> Resource | None:
        return self.resource

    def report_averages(self, columns: Columns, now: float) -> None:
        if self.resource.clocked or self.resource.unlimited:
            columns.put("utilisation", self.resource.utilisation(now), MEASURED)
        else:
            share = rate(self.in_use.area(now), self.resource.staffed * (now - self.ledger.began))
            columns.put("utilisation", 1.0 if share > 1.0 else share, MEASURED)
        columns.put("utilisation#n", self.resource.staffed_time(now), SUMMED)
        super().report_averages(columns, now)
