"""Workshops: jobs with routes of their own, and machines that wait for repair."""

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from actorsim import Composite, Duration, Generator, Itinerary, Network, Port, Queue
from actorsim.parameters import Count, Size, Staff

from .tables import check_names


@attrs.define(kw_only=True)
class JobShop(Composite):
    """A Queue for each station, and an Itinerary (`plan`) that takes each kind along its route."""

    routes: Mapping[str, Sequence[str]]
    """For each kind, the stations that it visits, in order."""
    service: Mapping[str, Duration | Mapping[str, Duration]]
    """For each station, the time of one job, or a table of that by kind."""
    machines: Mapping[str, Size] = attrs.Factory(dict)
    """The machines of each station that has more than one."""
    setup: Mapping[str, Duration | Mapping[str, Duration]] = attrs.Factory(dict)
    """For each station that needs it, the time to change to another kind, or a table by kind."""
    discipline: Literal["fifo", "lifo", "random", "priority", "shortest"] = "fifo"
    """Which job a free machine takes."""
    to: Port | None = None
    """Where finished jobs go."""

    def build(self, net: Network) -> None:
        stops = [stop for route in self.routes.values() for stop in route]
        for key, names in (("routes", stops), ("machines", self.machines), ("setup", self.setup)):
            check_names(key, names, "service", self.service)
        net.add("plan", Itinerary(routes=self.routes, to=self.to))
        for name, service in self.service.items():
            station = Queue(
                service=service,
                servers=self.machines.get(name, 1),
                setup=self.setup.get(name),
                discipline=self.discipline,
                to="plan",
            )
            net.add(name, station)


@attrs.define(kw_only=True)
class MachineRepair(Composite):
    """Machines that go round between `running` and the `workshop`, as its customers.

    `running.utilisation` is their availability, and spares wait in that node's line.
    """

    machines: Count
    """How many are meant to run at once."""
    uptime: Duration
    """How long a machine runs before it fails."""
    repair: Duration
    """The time of one repair."""
    repairers: Size = 1
    """How many machines can be repaired at once."""
    spares: Staff = 0
    """Further machines, which do not wear while they stand by."""

    def build(self, net: Network) -> None:
        net.add("running", Queue(service=self.uptime, servers=self.machines, to="workshop"))
        net.add("workshop", Queue(service=self.repair, servers=self.repairers, to="running"))
        net.add("delivery", Generator(times=[0], batch=self.machines + self.spares, to="running"))
