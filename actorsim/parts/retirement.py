"""Ending a station's dealings with Pools, when it retires."""

from actorsim.native import cold, compiled
from actorsim.parts.shared_resource import SharedResource
from actorsim.parts.station import Station
from actorsim.parts.visit import Visit


@compiled
@cold
def leave_pools(station: Station) -> None:
    """Give back the units that its services and repairs hold, and ask for no more."""
    if station.needs is not None and station.working is not None:
        pools: list[SharedResource] = station.needs.pools
        for pool in pools:
            pool.remove_claimant(station.needs, station.line.size)
        visits: list[Visit] = station.working.visits()
        for visit in visits:
            station.give_back(visit)
    if station.servers.breakdowns is not None:
        station.servers.breakdowns.abandon_repairs()
