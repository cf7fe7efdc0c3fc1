"""The units of a resource one by one, for breakdowns, setups and records."""

from collections import deque
from typing import TYPE_CHECKING, Any, final

from actorsim.kernel.signal import Signal
from actorsim.native import compiled

if TYPE_CHECKING:
    from actorsim.parts.resource import Resource


@compiled
@final
class Unit:
    """One server, or one resource of a Pool."""

    number: int  # from 1
    on_duty: bool
    broken: bool
    holder: Any  # a Visit or a Holding
    timer: Signal | None  # of its breakdown or repair
    life: float  # the busy time left until it breaks down
    used: bool
    kind: str | None  # what it is set up for, or being set up for
    setup_left: float


@compiled
@final
class Roster:
    """Knows which units are free and which are off duty. The one idle longest works next."""

    resource: "Resource"
    units: list[Unit]
    free: deque[Unit]
    away: deque[Unit]

    def __init__(self, resource: "Resource") -> None:
        self.resource = resource
        self.units = []
        self.free = deque()
        self.away = deque()

    def hire(self, number: int) -> None:
        """Make sure that so many units exist."""
        while len(self.units) < number:
            unit = Unit()
            unit.number = len(self.units) + 1
            self.units.append(unit)
            self.away.append(unit)
            if self.resource.breakdowns is not None:
                self.resource.breakdowns.renew(unit)

    def assign(self, holder: Any) -> Unit:
        unit: Unit = self.free.popleft()
        unit.holder = holder
        if self.resource.breakdowns is not None:
            self.resource.breakdowns.wear(unit)
        return unit

    def take_back(self, unit: Unit) -> None:
        unit.holder = None
        self.place(unit)

    def restaff(self) -> None:
        """Call units in or send them home. Broken ones go first, then those idle longest."""
        resource = self.resource
        self.hire(resource.staffed)
        while resource.present < resource.staffed:
            called: Unit = self.away.popleft()
            called.on_duty = True
            resource.present += 1
            self.place(called)
        for unit in self.units:
            if unit.on_duty and unit.broken and unit.holder is None:
                self.place(unit)
        while resource.present > resource.staffed and resource.idle:
            resource.idle -= 1
            self.place(self.free.popleft())

    def withdraw(self, unit: Unit) -> None:
        """Take an idle unit out of the free ones."""
        self.free.remove(unit)
        self.resource.idle -= 1

    def place(self, unit: Unit) -> None:
        """Send a unit that no one holds home, or make it available if it works."""
        resource = self.resource
        if resource.present > resource.staffed:
            resource.advance(resource.node.kernel.now)
            resource.present -= 1
            unit.on_duty = False
            self.away.append(unit)
        elif not unit.broken:
            self.free.append(unit)
            resource.idle += 1
