"""From the columns of a file to a log of visits, with each faulty row counted and named."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting import events
from actorsim.analysis.fitting.clock import Clock
from actorsim.analysis.fitting.findings import counted, lines_named, listed
from actorsim.analysis.fitting.headers import Roles
from actorsim.analysis.fitting.sample import Floats, Ints, Mask, common_step
from actorsim.analysis.fitting.visits import REJECTED, RENEGED, SERVED, UNKNOWN, Visits
from actorsim.errors import InputError
from actorsim.scenario.data.bulk import Times
from actorsim.scenario.data.cells import Cell, Table, as_text, fold, is_empty
from actorsim.scenario.messages import quoted

ONLY_NODE = "service"
"""The name of the node in a log that names none."""
_MOST_NODES = 200
_MOST_KINDS = 50
TIMES = ("arrived", "started", "finished", "left")
_OUTCOMES = {
    fold(word): outcome
    for outcome, words in {
        SERVED: "served service answered complete completed done finished ok",
        RENEGED: "reneged renege abandoned abandon abandonment gave_up hang hung_up lwbs timeout",
        REJECTED: "rejected rejection balked balk baulk baulked blocked turned_away",
        UNKNOWN: "inside incomplete interrupted_service",
    }.items()
    for word in words.split()
}


@attrs.define(eq=False)
class VisitLog:
    name: str
    visits: Visits
    """In order of customer."""
    nodes: list[str]
    kinds: list[str]
    clock: Clock
    step: float
    """What the times are rounded to, or 0."""
    roles: Roles
    has_arrivals: bool
    rows: int
    faults: dict[str, list[int]]
    """The lines that have each kind of fault."""
    warnings: list[str]

    def describe(self) -> str:
        visits, moment = self.visits, self.clock.moment
        return (
            f"{counted(self.rows, 'row')}: {counted(len(visits), 'visit')} of "
            f"{counted(visits.first.sum(), 'customer')} at {counted(len(self.nodes), 'node')}, "
            f"from {moment(visits.arrived.min())} to {moment(self.end)}."
        )

    @property
    def end(self) -> float:
        return float(np.nanmax(np.r_[self.visits.arrived, self.visits.started, self.visits.left]))

    @property
    def shows_losses(self) -> bool:
        """Whether those who gave up or were turned away would have a row."""
        lost = np.isin(self.visits.outcome, (RENEGED, REJECTED))
        return "outcome" in self.roles or bool(lost.any())

    def plain(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "visits": len(self.visits),
            "columns": {role: "+".join(map(str, keys)) for role, keys in self.roles.items()},
            "faults": {
                fault: {"count": len(lines), "lines": lines[:1000]}
                for fault, lines in self.faults.items()
            },
        }


def _codes(cells: Sequence[Cell], *, marks_missing: bool) -> tuple[Ints, list[str]]:
    """Number the names in alphabetical order, so that the order of the rows does not matter."""
    texts = {cell: as_text(cell) for cell in set(cells)}
    for cell, text in texts.items():
        if not text.isascii() and text.isdecimal():  # such as full-width digits
            texts[cell] = unicodedata.normalize("NFKC", text)
    names = sorted({t for t in texts.values() if t and not (marks_missing and is_empty(t))})
    places = {name: place for place, name in enumerate(names)}
    codes = {cell: places.get(text, -1) for cell, text in texts.items()}
    return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells)), names


class RowChecker:
    """Turns columns into visits, and keeps count of the rows that it can't use as they are."""

    def __init__(
        self, table: Table, cells: Mapping[str, Sequence[Cell]], times: dict[str, Floats]
    ) -> None:
        self.count = len(table.rows)
        self.encoding = table.guessed_encoding
        self.names: dict[str, list[str]] = {}
        self.columns: dict[str, Any] = {"row": np.array(table.rows)}
        for role in cells.keys() - times.keys():
            marks = role not in ("node", "kind")  # "None" may well be the name of a kind
            self.columns[role], self.names[role] = _codes(cells[role], marks_missing=marks)
        # Times that should be equal may differ in the last digit, if one was worked out as a sum.
        largest = max(np.nanmax(np.abs(column), initial=1e-300) for column in times.values())
        if not largest < 1e100:
            raise InputError(f"has a time of {largest:g}, which is too large")
        digits = min(12 - math.ceil(math.log10(largest)), 100)
        self.columns |= {role: np.round(column, digits) for role, column in times.items()}
        self.faults: dict[str, list[int]] = {}
        self.warnings: list[str] = []

    def log(self, path: Path, roles: Roles, times: Times) -> VisitLog:
        self.warnings += times.warnings
        self._first_replication()
        self._fill_in()
        if "transition" in self.columns and "started" not in self.columns:
            self._pair_events()
        has_arrivals = "arrived" in self.columns and not np.isnan(self.columns["arrived"]).all()
        visits = self._checked(has_arrivals)
        visits = visits.by_customer() if has_arrivals else visits.with_inferred_arrivals()
        if not visits.served.any():
            raise InputError(
                "has no visit with both a start and an end. " + " ".join(self.warnings)
            )
        if visits.arrived.min() < 0:
            raise InputError(f"line {visits.row[visits.arrived.argmin()]} is before time 0")
        visits, nodes = self._number_nodes(visits)
        visits, kinds = self._number_kinds(visits)
        self._doubt_names(nodes, "nodes")
        rare = np.flatnonzero(np.bincount(visits.node) < min(5, len(visits) / 50))
        if lines := sorted(visits.row[np.isin(visits.node, rare)].tolist()):
            names = listed([quoted(nodes[code]) for code in rare])
            self.warnings.append(
                f"Few rows name {names}, perhaps by mistake: {lines_named(lines)}."
            )
        self._doubt_names(kinds, "kinds")
        step = common_step(np.r_[visits.arrived[:50_000], visits.finished[:50_000]])
        clock = Clock(times.time_unit, times.origin)
        return VisitLog(
            str(path),
            visits,
            nodes,
            kinds,
            clock,
            step,
            roles,
            has_arrivals,
            self.count,
            self.faults,
            self.warnings,
        )

    def _keep(self, part: Any) -> None:
        self.columns = {role: column[part] for role, column in self.columns.items()}

    def _note(self, fault: str, rows: Mask, words: str) -> None:
        if lines := sorted(self.columns["row"][rows].tolist()):
            self.faults.setdefault(fault, []).extend(lines)
            self.warnings.append(f"{counted(len(lines), 'row')} {words}: {lines_named(lines)}.")

    def _first_replication(self) -> None:
        if len(runs := self.names.get("replication", ())) > 1:
            first = self.columns["replication"][0]
            self._keep(self.columns["replication"] == first)
            self.warnings.append(
                f"The file holds {len(runs):,} replications, each with its own clock. Only "
                f"replication {runs[first]} is used."
            )

    def _fill_in(self) -> None:
        count = len(self.columns["row"])
        if "customer" not in self.columns:
            self.columns["customer"] = np.arange(count)
            if len(self.names.get("node", ())) > 1:
                raise InputError(
                    "has no column for the customer, which routes need. Name it, as in "
                    "columns={'customer': 'HEADER'}."
                )
        if "node" not in self.columns:
            self.columns["node"], self.names["node"] = np.zeros(count, dtype=int), [ONLY_NODE]
            if len(np.unique(self.columns["customer"])) < count:
                self.warnings.append(
                    "No column names the node, so all visits count as visits to one. If there is "
                    "such a column, name it, as in columns={'node': 'HEADER'}."
                )
        nameless = (self.columns["customer"] < 0) | (self.columns["node"] < 0)
        self._note("missing_name", nameless, "with no customer or no node, left out")
        self._keep(~nameless)

    def _pair_events(self) -> None:
        stages = [events.TRANSITIONS.get(fold(word), -1) for word in self.names["transition"]]
        if events.STARTS not in stages:
            raise InputError("has no start events, so a service can't be told from the wait for it")
        self._drop_duplicates(["customer", "node", "transition", "finished"])
        stage = np.array([*stages, events.ENDS])[self.columns["transition"]]
        self._note(
            "other_event", stage < 0, "of events that are no arrival, start or end, left out"
        )
        time = self.columns["finished"]
        paired = events.pair_events(self.columns["customer"], self.columns["node"], stage, time)
        self._keep(np.where(paired[:, 2] >= 0, paired[:, 2], paired.max(axis=1)))
        self.columns |= dict(zip(TIMES, np.r_[time, np.nan][paired].T, strict=False))
        if events.GIVES_UP in stages and "outcome" not in self.columns:
            self.names["outcome"] = ["reneged"]
            gave_up = (np.r_[stage, -1][paired[:, 2]] == events.GIVES_UP) & (paired[:, 1] < 0)
            self.columns["outcome"] = np.where(gave_up, 0, -1)

    def _drop_duplicates(self, roles: list[str]) -> None:
        keys = [np.nan_to_num(self.columns[role], nan=-1) for role in roles if role in self.columns]
        order = np.lexsort(keys)
        again = np.zeros(len(order), dtype=bool)
        again[order[1:]] = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
        self._note("duplicate", again, "left out for being a duplicate")
        self._keep(~again)

    def _checked(self, has_arrivals: bool) -> Visits:
        self._drop_duplicates(["customer", "node", *TIMES])
        columns, count = self.columns, len(self.columns["row"])
        nothing, none = np.full(count, np.nan), np.full(count, -1)
        arrived, started, finished, left = (columns.get(role, nothing) for role in TIMES)
        words = [_OUTCOMES.get(fold(word), -1) for word in self.names.get("outcome", ())]
        stated = np.array([*words, -1])[columns.get("outcome", none)]
        lost = (stated == RENEGED) | (stated == REJECTED)
        # Some programs put the time of giving up under "started".
        gone = np.where(np.isnan(finished), np.where(np.isnan(left), started, left), finished)
        unserved = np.isnan(started) & (stated < 0) & (gone >= arrived)
        if "outcome" not in columns and unserved.sum() < max(10, count / 200):
            unserved[:] = False  # So few are likelier to be gaps in the log.
        if "outcome" not in columns:
            self._note("no_start", unserved, "with no start, taken as customers who gave up")
        at_once = unserved & (gone == arrived)
        at_once &= at_once.sum() > unserved.sum() / 2
        outcome = np.where(lost | (stated == UNKNOWN), stated, SERVED)
        outcome = np.where(unserved, np.where(at_once, REJECTED, RENEGED), outcome)
        lost |= unserved
        started, finished = np.where(lost, np.nan, started), np.where(lost, gone, finished)
        finished = np.where(outcome == REJECTED, arrived, finished)
        backwards = (finished < started) | (started < arrived) | (finished < arrived)
        missing = (outcome == SERVED) & np.isnan(started + finished)
        missing = (missing | (np.isnan(arrived) & has_arrivals)) & ~backwards
        counts = "used for routes and arrivals only"
        self._note("ends_before_start", backwards, f"ending before the start, {counts}")
        self._note("missing_time", missing, f"with a missing or unreadable time, {counts}")
        outcome = np.where(backwards | missing, UNKNOWN, outcome)
        begun = np.where(np.isnan(started), finished, started)
        arrived = np.where(np.isnan(arrived), begun, arrived)
        if has_arrivals:
            started = np.where(backwards, np.nan, started)
        finished = np.where(backwards, np.nan, finished)
        left = np.where(left >= finished, left, finished)
        names = (columns.get(role, none) for role in ("kind", "server"))
        times = arrived, started, finished, left
        visits = Visits(
            columns["customer"],
            columns["node"],
            *times,
            outcome,
            next(names),
            next(names),
            columns["row"],
        )
        return visits[~np.isnan(arrived)]

    def _number_nodes(self, visits: Visits) -> tuple[Visits, list[str]]:
        """Number the nodes in the order in which customers tend to reach them."""
        codes, node = np.unique(visits.node, return_inverse=True)
        if len(codes) > _MOST_NODES:
            raise InputError(f"has {len(codes):,} nodes, but the limit is {_MOST_NODES}")
        places = np.arange(len(visits))
        steps = places - np.maximum.accumulate(np.where(visits.first, places, 0))
        order = np.argsort(np.bincount(node, steps) / np.bincount(node), kind="stable")
        names = [self.names["node"][code] for code in codes[order]]
        early = ~visits.first & (np.fmax(visits.arrived, visits.started) < np.roll(visits.left, 1))
        self.columns = {"row": visits.row}
        self._note("overlap", early, "starting before the customer's previous visit has ended")
        return attrs.evolve(visits, node=np.argsort(order)[node]), names

    def _number_kinds(self, visits: Visits) -> tuple[Visits, list[str]]:
        """Give all of a customer's visits the first kind that any of them states."""
        customer = np.cumsum(visits.first) - 1
        stated = np.flatnonzero(visits.kind >= 0)[::-1]
        own = np.full(customer[-1] + 1, -1)
        own[customer[stated]] = visits.kind[stated]
        kind = own[customer]
        codes, numbers = np.unique(kind, return_inverse=True)
        if len(codes) > _MOST_KINDS:
            self.warnings.append(
                f"With {len(codes):,} kinds, over {_MOST_KINDS}, kinds are ignored."
            )
        if not 1 < len(codes) <= _MOST_KINDS:
            return attrs.evolve(visits, kind=np.zeros(len(visits), dtype=int)), []
        changed = (visits.kind >= 0) & (visits.kind != kind)
        self._note(
            "changed_kind", changed, "with another kind than the customer's first, which is used"
        )
        self._note("missing_kind", kind < 0, 'with no kind, counted as "(none)"')
        names = [*self.names["kind"], "(none)"]
        return attrs.evolve(visits, kind=numbers), [names[code] for code in codes]

    def _doubt_names(self, names: list[str], what: str) -> None:
        spellings: dict[str, str] = {}
        for name in names:
            if (other := spellings.setdefault(fold(name), name)) != name:
                self.warnings.append(f"{quoted(other)} and {quoted(name)} count as two {what}.")
        if self.encoding and (foreign := [quoted(name) for name in names if not name.isascii()]):
            self.warnings.append(
                f"The file is not UTF-8 and was read as {self.encoding}, which gives "
                f"{listed(foreign)}. If that is wrong, name the code page with encoding=."
            )
