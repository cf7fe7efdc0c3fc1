"""A number of interchangeable units: the servers of a node, or the resources of a Pool."""

import math
from typing import TYPE_CHECKING, Any, Final, final

from actorsim.kernel.signal import Signal
from actorsim.native import cold, compiled, inline
from actorsim.parts import topics
from actorsim.parts.breakdowns import Breakdowns
from actorsim.parts.calendar import Calendar
from actorsim.parts.roster import Roster, Unit
from actorsim.parts.visit import Visit

if TYPE_CHECKING:
    from actorsim.parts.holding import Holding
    from actorsim.parts.node import Node

UNLIMITED: Final = 2**62
MOST_NUMBERED: Final = 100_000
"""The most units that are told apart."""


@compiled
def bounded(number: float) -> int:
    """Turn a size that may be infinite into an integer that C can hold."""
    return UNLIMITED if number >= UNLIMITED else int(number)


@compiled
@final
class Resource:
    """Counts units as staffed, present, idle and serving, and follows their shifts.

    Units beyond the staffing are on overtime, and leave as soon as they are free.
    """

    idle: int
    serving: int
    present: int
    staffed: int
    since: float
    serving_time: float
    present_time: float
    roster: Roster | None  # only where it matters which unit is which
    clocked: bool  # it has shifts or breakdowns
    unlimited: bool  # it has been so since the statistics began
    node: "Node"
    shifts: Calendar | None
    next_shift: Signal | None
    breakdowns: Breakdowns | None

    def __init__(self, node: "Node", size: float) -> None:
        self.node = node
        self.staffed = self.present = self.idle = bounded(size)
        self.reset(node.kernel.now)

    def follow(self, settings: Any, numbered: bool) -> None:
        """Take up a type's `shifts`, `cycle`, `uptime` and `repair`."""
        if settings.shifts is not None:
            self.shifts = Calendar(settings.shifts, settings.cycle)
            self.staffed = self.present = self.idle = bounded(self.shifts.value)
            self.reset(self.since)
        if settings.uptime is not None or (numbered and self.most() <= MOST_NUMBERED):
            self.roster = Roster(self)
            self.present = self.idle = 0
            if settings.uptime is not None:
                self.breakdowns = Breakdowns(self.node, self.roster, settings)
        self.clocked = self.shifts is not None or self.breakdowns is not None

    def begin(self) -> None:
        """Send the first signals."""
        if self.roster is not None:
            self.roster.hire(self.most())
            self.staff(self.staffed)
        self._await_shift()

    def reset(self, now: float) -> None:
        self.since = now
        self.serving_time = self.present_time = 0.0
        self.unlimited = self.staffed == UNLIMITED

    @inline
    def advance(self, now: float) -> None:
        """Count the time since the last change."""
        self.serving_time += self.serving * (now - self.since)
        self.present_time += self.present * (now - self.since)
        self.since = now

    @inline
    def occupy(self, visit: Visit, now: float) -> None:
        """Put an idle unit to work."""
        self.advance(now)
        self.idle -= 1
        self.serving += 1
        if self.roster is not None:
            visit.unit = self.roster.assign(visit)

    @inline
    def pause(self, visit: Visit, now: float) -> None:
        """End a service. The unit is not free until `release`."""
        self.advance(now)
        self.serving -= 1
        if self.breakdowns is not None and visit.unit is not None:
            self.breakdowns.rest(visit.unit)

    @inline
    def release(self, visit: Visit, now: float) -> None:
        """Free the unit that a visit holds."""
        if self.roster is not None and visit.unit is not None:
            self.roster.take_back(visit.unit)
            visit.unit = None
        elif self.present > self.staffed:
            self.advance(now)
            self.present -= 1
        else:
            self.idle += 1

    def swap(self, leaving: Visit, coming: Visit) -> None:
        """Let a unit drop one visit for another."""
        coming.unit, leaving.unit = leaving.unit, None
        if coming.unit is not None:
            coming.unit.holder = coming

    @inline
    def lend(self, holding: "Holding", now: float) -> None:
        """Put several idle units to work."""
        self.advance(now)
        self.idle -= holding.amount
        self.serving += holding.amount
        if self.roster is not None:
            holding.units = [self.roster.assign(holding) for _ in range(holding.amount)]

    @inline
    def take_back(self, holding: "Holding", now: float) -> None:
        """Free all the units of a holding."""
        self.advance(now)
        self.serving -= holding.amount
        if self.roster is not None:
            units: list[Unit] = holding.units
            for unit in units:
                self.roster.take_back(unit)
        else:
            leaving = min(holding.amount, self.overtime())
            self.present -= leaving
            self.idle += holding.amount - leaving

    @inline
    def overtime(self) -> int:
        return max(self.present - self.staffed, 0)

    def staff(self, staffed: int) -> None:
        """Change the number of units."""
        self.advance(self.node.kernel.now)
        self.staffed = staffed
        self.unlimited = self.unlimited or staffed == UNLIMITED
        if staffed > MOST_NUMBERED:
            self.roster = None
        if self.roster is not None:
            self.roster.restaff()
        else:
            change = max(staffed - self.present, -self.idle)
            self.present += change
            self.idle += change

    def change_shift(self, signal: Signal) -> None:
        """Take a `shift` signal."""
        if signal is not self.next_shift or self.shifts is None:
            raise self.node.not_own(signal)
        self.shifts.step()
        self._await_shift()
        self.staff(bounded(self.shifts.value))

    def break_or_mend(self, signal: Signal) -> Any:
        """Take a `breakdown` or `repaired`. Return what holds the unit, if that has broken."""
        if self.breakdowns is None:
            raise self.node.not_own(signal)
        return self.breakdowns.turn(signal)

    @inline
    def change_due(self) -> bool:
        """Tell whether the staffing is about to change, so that nothing should start yet."""
        return self.clocked and self._changes_now()

    def highest(self) -> int:
        """Return the highest staffing at any time."""
        return self.staffed if self.shifts is None else bounded(self.shifts.highest())

    def most(self) -> int:
        """Return the most units that can be at work from now on."""
        most = self.staffed if self.shifts is None else bounded(self.shifts.highest_to_come())
        if self.breakdowns is not None and self.roster is not None and self.breakdowns.scrapped:
            return min(most, len(self.roster.units) - self.breakdowns.scrapped)
        return most

    def staffed_time(self, now: float) -> float:
        """Return the time that units have been present, or 0 if they are unlimited."""
        return 0.0 if self.unlimited else self.present_time + self.present * (now - self.since)

    def utilisation(self, now: float) -> float:
        present = self.staffed_time(now)
        serving = self.serving_time + self.serving * (now - self.since)
        return serving / present if present > 0.0 else math.nan

    @cold
    def census(self, blocked: int) -> dict[str, float]:
        """Count the units by what they are doing."""
        units: list[Unit] = [] if self.roster is None else self.roster.units
        broken = len([unit for unit in units if unit.broken and unit.on_duty and not unit.holder])
        most = self.highest()
        return {
            "idle": math.inf if self.staffed == UNLIMITED else self.idle,
            "busy": self.serving,
            "blocked": blocked,
            "broken": broken,
            "off_duty": 0 if most == UNLIMITED else max(most - self.present, 0),
        }

    def _changes_now(self) -> bool:
        if self.next_shift is not None and self.next_shift.time == self.node.kernel.now:
            return True
        return self.breakdowns is not None and self.breakdowns.due_now()

    def _await_shift(self) -> None:
        node = self.node
        self.next_shift = None
        if self.shifts is not None and self.shifts.ends < math.inf:
            time = self.shifts.ends
            self.next_shift = node.send_at(node, topics.SHIFT, None, time, topics.STAFFING)
            node.kernel.put_in_background(self.next_shift)
