"""Cells and lines of machines."""

import math
from collections.abc import Mapping, Sequence

import attrs

from actorsim import Buffer, Composite, Delay, Duration, InputError, Machine, Network, Port, Router
from actorsim.parameters import Count, Patience, Room, Share

from .stages import leading_to, numbered


@attrs.define(kw_only=True)
class WorkCell(Composite):
    """A `buffer` and the machines (`machine[0]`, ...) that pull from it and may break down.

    Parts for rework wait in `rework` while the buffer is full, so the cell can't block itself.
    """

    service: Duration | Mapping[str, Duration]
    """The time of one job."""
    machines: Count = 1
    """How many machines there are."""
    buffer: Room = math.inf
    """The places in the buffer. When it is full, the sender is blocked."""
    uptime: Patience | None = None
    """The time from one repair of a machine to its next breakdown."""
    repair: Duration | None = None
    """The time of one repair."""
    rework: Share = 0
    """The chance that a finished part goes back into the buffer."""
    to: Port | None = None
    """Where good parts go."""

    def build(self, net: Network) -> None:
        if self.rework >= 1:
            raise InputError(f"rework: must be from 0 to below 1, not {self.rework:g}")
        to = "inspection" if self.rework else self.to
        machine = Machine(service=self.service, uptime=self.uptime, repair=self.repair, to=to)
        net.add("buffer", Buffer(capacity=self.buffer, to=["machine"]))
        net.add("machine", machine, count=self.machines)
        if self.rework:
            chances = [1 - self.rework, self.rework]
            net.add("inspection", Router(to=[self.to, "rework"], probabilities=chances))
            net.add("rework", Delay(delay=0, to="buffer"))


@attrs.define(kw_only=True)
class ProductionLine(Composite):
    """WorkCells in series (`cell1`, `cell2`, ...), each blocked by a full buffer in the next."""

    services: Sequence[Duration | Mapping[str, Duration]]
    """The time of one job, for each cell."""
    buffer: Room = math.inf
    """The places between one cell and the next. The first cell's buffer has no limit."""
    machines: Count | Sequence[Count] = 1
    """The machines of every cell, or a list with those of each."""
    uptime: Patience | None = None
    """The time from one repair of a machine to its next breakdown."""
    repair: Duration | None = None
    """The time of one repair."""
    to: Port | None = None
    """Where finished parts go."""

    def build(self, net: Network) -> None:
        names = numbered("cell", len(self.services))
        machines = [self.machines] * len(names) if isinstance(self.machines, int) else self.machines
        if not names or len(machines) != len(names):
            raise InputError('needs one or more "services", and "machines" for each of them')
        for place, to in enumerate([*names[1:], self.to]):
            cell = WorkCell(
                service=self.services[place],
                machines=machines[place],
                buffer=self.buffer if place else math.inf,
                uptime=self.uptime,
                repair=self.repair,
            )
            net.add(names[place], leading_to(cell, to))
