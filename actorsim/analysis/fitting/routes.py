"""Where customers go from each node, and how long the way takes."""

import numpy as np

from actorsim.analysis.fitting.doubts import cross_table, depends
from actorsim.analysis.fitting.draft import Draft, Node
from actorsim.analysis.fitting.findings import counted, listed, shares
from actorsim.analysis.fitting.sample import Ints, Mask
from actorsim.analysis.fitting.toml_text import array, key, node_name, string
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

    def connect(self, node: Node, code: int) -> None:
        """Wire a Queue's ports, and add the Routers and Delays that follow it."""
        for outcome, port in _PORTS.items():
            all_here = (self._visits.node == code) & (self._ended == outcome) & self._usable
            here = all_here & self._settled if np.any(all_here & self._settled) else all_here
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

    def _split(self, router: Node, here: Mask, ways: list[int], targets: list[str]) -> None:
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
            for name, row in rows.items():
                target = targets[row.argmax()]
                if np.count_nonzero(row) > 1:
                    target = self._draft.new_name(node_name(f"{router.name}_{name}"))
                    own = self._draft.add(target, "Router")
                    own.set("to", array(string(t) for t, n in zip(targets, row, strict=True) if n))
                    own.set("probabilities", array(shares(row[row > 0].tolist())))
                router.set(f"to.{key(name)}", string(target), evidence(row))
        previous = self._previous[here]
        groups = [kind == code for code in np.unique(kind)] if by_kind else [kind >= 0]
        if any(depends(cross_table(previous[group], way[group])) for group in groups):
            self._draft.warnings.append(
                f"{router.name}: where customers go depends on where they came from, which the "
                "Router's probabilities ignore. Loads are right, but the routes of single "
                "customers are not. An Itinerary gives each kind a fixed route."
            )
