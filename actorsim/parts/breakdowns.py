"""Failures and repairs of a resource's units."""

import math
from typing import TYPE_CHECKING, Any, final

from actorsim.kernel.signal import Signal, Topic
from actorsim.native import compiled
from actorsim.parts import topics
from actorsim.parts.draws import Draws
from actorsim.parts.roster import Roster, Unit
from actorsim.parts.visit import Visit, new_claim
from actorsim.stats.ledger import Count
from actorsim.stats.level import Level

if TYPE_CHECKING:
    from actorsim.parts.node import Node
    from actorsim.parts.shared_resource import SharedResource


@compiled
@final
class Breakdowns:
    """Keeps a timer for each unit, to its next breakdown or to the end of its repair."""

    node: "Node"
    roster: Roster
    uptime: Draws
    repair: Draws
    by_busy_time: bool  # else a unit wears whether it works, idles or is off duty
    repairer: "SharedResource | None"
    priority: float
    repairs: dict[int, Visit]  # the claims on the repairer, by the unit's number
    scrapped: int  # the units whose repair never ends
    count: Count
    down: Level

    def __init__(self, node: "Node", roster: Roster, settings: Any) -> None:
        self.node = node
        self.roster = roster
        self.uptime = Draws(node, "uptime", settings.uptime)
        self.repair = Draws(node, "repair", settings.repair)
        self.repairs = {}
        self.count = node.ledger.count("breakdowns")
        self.down = node.ledger.level("down")

    def renew(self, unit: Unit) -> None:
        """Draw the life of a unit that is new or mended."""
        unit.life = self.uptime.duration(None)
        if not self.by_busy_time:
            self._set_timer(unit, topics.BREAKDOWN, unit.life)

    def wear(self, unit: Unit) -> None:
        """Note that a unit begins to work."""
        if self.by_busy_time and unit.timer is None:
            self._set_timer(unit, topics.BREAKDOWN, unit.life)

    def rest(self, unit: Unit) -> None:
        """Note that a unit stops working. One whose life ends at this instant still breaks."""
        if self.by_busy_time and not unit.broken and unit.timer is not None:
            unit.life = unit.timer.time - self.node.kernel.now
            if unit.life > 0.0:
                self.node.kernel.cancel(unit.timer)
                unit.timer = None

    def due_now(self) -> bool:
        """Tell whether a breakdown or the end of a repair is still to come at this instant."""
        units: list[Unit] = self.roster.units
        for unit in units:
            if unit.timer is not None and unit.timer.time == self.node.kernel.now:
                return True
        return False

    def turn(self, signal: Signal) -> Any:
        """Break or mend the unit that a signal is about. If it breaks, return its holder."""
        if not isinstance(signal.payload, int) or not 0 < signal.payload <= len(self.roster.units):
            raise self.node.not_own(signal)
        unit: Unit = self.roster.units[signal.payload - 1]
        if unit.timer is not signal:
            raise self.node.not_own(signal)
        unit.timer = None
        unit.broken = not unit.broken
        self.down.shift(signal.time, 1 if unit.broken else -1)
        if unit.broken:
            self.count.value += 1
            self._order_repair(unit)
        else:
            if self.repairer is not None:
                self.node.give_back(self.repairs.pop(unit.number))
            self.renew(unit)
        if unit.on_duty and unit.holder is None:
            if unit.broken:
                self.roster.withdraw(unit)
            self.roster.place(unit)
        return unit.holder if unit.broken else None

    def begin_repair(self, claim: Visit) -> None:
        """Go on with a repair, now that the repairer has come."""
        if claim.remaining < 0.0:
            claim.remaining = claim.work = self.repair.duration(None)
        if claim.unit is not None:
            self._set_timer(claim.unit, topics.REPAIRED, claim.remaining)
            if claim.unit.timer is None:  # it never ends, so it keeps no repairer
                self.node.give_back(claim)

    def suspend_repair(self, claim: Visit, how: str) -> None:
        """Let the repairer go, and wait for one again."""
        unit = claim.unit
        if unit is not None and unit.timer is not None and self.repairer is not None:
            left = unit.timer.time - self.node.kernel.now
            claim.remaining = left if how == "resume" else claim.work if how == "restart" else -1.0
            self.node.kernel.cancel(unit.timer)
            unit.timer = None
            self.repairer.add_claim(claim)
            self.node.give_back(claim)

    def abandon_repairs(self) -> None:
        """Let the repairer go for good."""
        claims: list[Visit] = list(self.repairs.values())
        self.repairs = {}
        for claim in claims:
            if claim.holdings is not None:
                self.node.give_back(claim)
            elif self.repairer is not None and claim.remaining < math.inf:
                self.repairer.withdraw(claim)

    def hopeless(self, outlook: Any) -> int:
        """Count the units that wait for a repairer who will never come."""
        if self.repairer is None or not self.repairs or self.repairer.can_supply(1, outlook):
            return 0
        claims: list[Visit] = list(self.repairs.values())
        return len([each for each in claims if each.holdings is None and each.remaining < math.inf])

    def _order_repair(self, unit: Unit) -> None:
        if self.repairer is None:
            self._set_timer(unit, topics.REPAIRED, self.repair.duration(None))
        else:
            claim = new_claim(self.node, 1.0, self.priority, self.node.kernel.now)
            claim.unit = unit
            claim.remaining = -1.0
            self.repairs[unit.number] = claim
            self.repairer.add_claim(claim)
            self.repairer.ask()

    def _set_timer(self, unit: Unit, topic: Topic, delay: float) -> None:
        if delay < math.inf:
            priority: int = topics.STAFFING
            if unit.broken and self.repairer is not None:
                priority -= 1  # a completion, which the repairer's shift must not interrupt
            unit.timer = self.node.send_after(self.node, topic, unit.number, delay, priority)
            self.node.kernel.put_in_background(unit.timer)
        elif unit.broken:
            self.scrapped += 1
