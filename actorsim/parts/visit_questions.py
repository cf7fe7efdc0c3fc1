"""What a node that customers visit keeps of them only on request."""

from typing import Any, Final, final

from actorsim.native import Settable, compiled
from actorsim.parts.statistics import VisitStatistics
from actorsim.parts.visit import Visit
from actorsim.stats.periods import Periods
from actorsim.stats.tally import Tally

WHOLE_RUN: Final = -1


@compiled
@final
class VisitGroup:
    """The visits of all customers or of one kind, in the whole run or in one period."""

    arrived: int
    statistics: Settable[VisitStatistics | None]  # of a period; the node has those of the run
    queue_time: Settable[Tally | None]
    starts: Settable[Tally | None]  # for service levels: how long those in `arrived` waited


@compiled
@final
class VisitQuestions:
    """Counts each visit in its groups: for queue times, service levels and figures by period."""

    periods: Periods | None
    find_groups: Any  # a function of kind and period
    known: dict[str | None, list[list[VisitGroup] | None]]
    unstarted: dict[Visit, None] | None  # of the visits in `arrived`, if service levels are kept

    def __init__(self, periods: Periods | None, find_groups: Any, service_levels: bool) -> None:
        self.periods = periods
        self.find_groups = find_groups
        self.known = {}
        self.unstarted = {} if service_levels else None

    def arrive(self, visit: Visit) -> None:
        if self.unstarted is not None:
            self.unstarted[visit] = None
        groups: list[VisitGroup] = self._groups(visit.kind, visit.arrived)
        for group in groups:
            group.arrived += 1

    def turn_away(self, kind: str | None, now: float, balked: bool) -> None:
        groups: list[VisitGroup] = self._groups(kind, now)
        for group in groups:
            group.arrived += 1
            if group.statistics is not None:
                group.statistics.turn_away(balked)

    def start(self, visit: Visit, now: float) -> None:
        """Count a visit whose service starts for the first time."""
        counted = self.unstarted is not None and self.unstarted.pop(visit, 0) is None
        groups: list[VisitGroup] = self._groups(visit.kind, visit.arrived)
        for group in groups:
            if group.queue_time is not None:
                group.queue_time.add(now - visit.arrived)
            if counted and group.starts is not None:
                group.starts.add(now - visit.arrived)

    def serve(self, visit: Visit, now: float) -> None:
        groups: list[VisitGroup] = self._groups(visit.kind, visit.arrived)
        for group in groups:
            if group.statistics is not None:
                group.statistics.count_served(visit, now)

    def lose(self, visit: Visit, now: float, outcome: str) -> None:
        if self.unstarted is not None:
            self.unstarted.pop(visit, None)
        groups: list[VisitGroup] = self._groups(visit.kind, visit.arrived)
        for group in groups:
            if group.queue_time is not None and visit.started != visit.started:
                group.queue_time.add(now - visit.arrived)
            if group.statistics is not None:
                group.statistics.count_lost(visit, outcome)

    def _groups(self, kind: str | None, arrived: float) -> list[VisitGroup]:
        place: int = WHOLE_RUN if self.periods is None else self.periods.place(arrived)
        known: list[Any] | None = self.known.get(kind)
        if known is None:
            known = [None] * (1 if self.periods is None else self.periods.count + 1)
            self.known[kind] = known
        if known[place + 1] is None:
            known[place + 1] = self.find_groups(kind, place)
        return known[place + 1]  # type: ignore[no-any-return]
