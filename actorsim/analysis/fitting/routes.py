"""Where customers go from each node, and how long the way takes."""

from collections import Counter, defaultdict

import numpy as np

from actorsim.analysis.fitting.doubts import cross_table, depends
from actorsim.analysis.fitting.draft import Draft, DraftNode
from actorsim.analysis.fitting.findings import counted, listed, shares
from actorsim.analysis.fitting.sample import Ints, Mask
from actorsim.analysis.fitting.toml_text import array, key, string
from actorsim.analysis.fitting.visits import REJECTED, RENEGED, SERVED, UNKNOWN

_PORTS = {SERVED: "to", RENEGED: "reneged", REJECTED: "rejected"}


class Routes:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._visits = visits = draft.log.visits
        self._out = len(draft.names)
        self._next = np.where(visits.last, self._out, np.roll(visits.node, -1))
        self._previous = np.where(visits.first, self._out, np.roll(visits.node, 1))
        self._travel = np.where(visits.last, np.nan, np.roll(visits.arrived, -1) - visits.left)
        # Near the end of the log, a customer's next visit may only be missing from it.
        self._settled = np.fmax(visits.left, visits.arrived) <= draft.log.end - visits.margin()
        self._ended = np.where(visits.outcome == UNKNOWN, SERVED, visits.outcome)
        self._usable = (visits.outcome != UNKNOWN) | ~visits.last
        self._fixed = self._fixed_routes()
        if self._fixed:
            draft.itinerary = draft.new_name("route")

    def _fixed_routes(self) -> dict[int, tuple[tuple[int, ...], int]]:
        """Return each kind's one route and its customers, if Routers could not follow them."""
        visits = self._visits
        lost = np.isin(visits.outcome, (RENEGED, REJECTED))
        if np.any(lost & ~visits.last) or np.sum(self._travel > 0) > 0.05 * len(visits):
            return {}
        firsts, lasts = np.flatnonzero(visits.first), np.flatnonzero(visits.last)
        began = visits.arrived[firsts] > visits.arrived.min() + visits.margin()
        whole = np.flatnonzero(began & self._settled[lasts] & visits.served[lasts])
        seen: dict[int, Counter[tuple[int, ...]]] = defaultdict(Counter)
        for customer in whole[:: len(whole) // 50_000 + 1]:
            stops = visits.node[firsts[customer] : lasts[customer] + 1]
            seen[int(visits.kind[firsts[customer]])][tuple(stops.tolist())] += 1
        usual = {kind: routes.most_common(1)[0] for kind, routes in sorted(seen.items())}
        fixed = all(count >= 0.98 * seen[kind].total() for kind, (_, count) in usual.items())
        returns = any(len(set(stops)) < len(stops) for stops, _ in usual.values())
        return (
            usual if fixed and returns and len(usual) == max(1, len(self._draft.log.kinds)) else {}
        )

    def finish(self) -> None:
        """Add the nodes that follow all Queues."""
        draft = self._draft
        if draft.itinerary:
            node = draft.add(draft.itinerary, "Itinerary")
            for kind, (stops, count) in self._fixed.items():
                name = key(draft.log.kinds[kind] if draft.log.kinds else "*")
                route = array(string(draft.entrances[stop]) for stop in stops)
                node.set(f"routes.{name}", route, f"{counted(count, 'customer')} went this way.")
            node.set("to", string(draft.exit))
        draft.add(draft.exit, "Sink")

    def connect(self, node: DraftNode, code: int) -> None:
        """Wire a Queue's ports, and add the Routers and Delays that follow it."""
        if self._draft.itinerary:
            node.set("to", string(self._draft.itinerary))
            return
        for outcome, port in _PORTS.items():
            all_here = (self._visits.node == code) & (self._ended == outcome) & self._usable
            here = all_here & self._settled if np.sum(all_here & self._settled) > 10 else all_here
            ways = np.unique(self._next[here]).tolist() or [self._out]
            if outcome != SERVED and ways == [self._out]:
                continue
            stem = node.name if outcome == SERVED else f"{node.name}_{port}"
            router = None
            if len(ways) > 1:
                router = self._draft.add(self._draft.new_name(f"after_{stem}"), "Router")
            targets = [self._target(stem, here, way) for way in ways]
            if router:
                self._split(router, here, ways, targets)
                node.set(port, string(router.name))
            else:
                node.set(port, string(targets[0]), f"All of {counted(here.sum(), 'row')}.")

    def _label(self, way: int) -> str:
        return self._draft.exit if way == self._out else self._draft.names[way]

    def _target(self, stem: str, here: Mask, way: int) -> str:
        draft, visits = self._draft, self._visits
        if way == self._out:
            return draft.exit
        part = np.flatnonzero(here & (self._next == way) & (self._travel >= 0))
        part = part[np.argsort(visits.left[part], kind="stable")]
        travel = self._travel[part]
        if not len(part) or np.mean(travel > 0) < 0.05:
            return draft.entrances[way]
        delay = draft.add(draft.new_name(f"{stem}_to_{self._label(way)}"), "Delay")
        value, evidence = draft.fit(f"{delay.name}, delay", travel, visits.row[part])
        delay.set("delay", value, f"From leaving one node to reaching the next: {evidence}")
        delay.set("to", string(draft.entrances[way]))
        return delay.name

    def _split(self, router: DraftNode, here: Mask, ways: list[int], targets: list[str]) -> None:
        kinds, kind = self._draft.log.kinds, self._visits.kind[here]
        way = np.searchsorted(ways, self._next[here])
        table = cross_table(kind, way)

        def evidence(counts: Ints) -> str:
            parts = [f"{n:,} to {self._label(w)}" for n, w in zip(counts, ways, strict=True) if n]
            return f"{listed(parts)}."

        by_kind = depends(table)
        if not by_kind:
            router.set("to", array(map(string, targets)), evidence(table.sum(axis=0)))
            router.set("probabilities", array(shares(table.sum(axis=0).tolist())))
        else:
            rows = {kinds[code]: row for code, row in enumerate(table) if row.any()}
            if len(rows) < len(kinds):
                rows["*"] = table.sum(axis=0)
            router.set("to", array(map(string, targets)))
            for name, row in rows.items():
                router.set(f"probabilities.{key(name)}", array(shares(row.tolist())), evidence(row))
        previous = self._previous[here]
        groups = [kind == code for code in np.unique(kind)] if by_kind else [kind >= 0]
        if any(depends(cross_table(previous[group], way[group])) for group in groups):
            self._draft.warnings.append(
                f"{router.name}: where customers go depends on where they came from, which the "
                "Router's probabilities ignore. Loads are right, but the routes of single "
                "customers are not. An Itinerary gives each kind a fixed route."
            )
