"""The observers that write one replication's visits as CSV while they end."""

import csv
import json
import math
from collections.abc import Collection, Sequence
from typing import Any, TextIO

import attrs

from actorsim.experiment.results.export import safe_cell
from actorsim.kernel import Observer, Signal
from actorsim.nodes import Customer
from actorsim.text import spreadsheet_text
from actorsim.tracing.payloads import as_text, plain


class RecordWriter(Observer):
    """Writes the visits to queues or, if there are patterns of `nodes`, to those nodes.

    With patterns a row ends in one more cell, which holds the server and the attributes as JSON:
    they can get their columns only when all their names are known.
    """

    def __init__(
        self, file: TextIO, replication: int, swept: Sequence[object], nodes: Collection[str]
    ) -> None:
        self.visit_nodes = nodes
        self._write = csv.writer(file).writerow
        self._replication = replication
        self._swept = swept

    def visited(self, node: str, visit: Any) -> None:
        times = (visit.arrived, visit.started, visit.finished, visit.left)
        row = [
            self._replication,
            visit.customer.id,
            safe_cell(visit.kind),
            spreadsheet_text(node),
            *["" if time != time else f"{time!r}".removesuffix(".0") for time in times],
            visit.outcome,
            *self._swept,
        ]
        if self.visit_nodes:
            attributes = visit.customer.attributes
            named = {as_text(name): _one_cell(value) for name, value in attributes.items()}
            row.append(json.dumps([_one_cell(visit.server), named]))
        self._write(row)

    def finish(self) -> None:
        """Write what is left when the replication has ended."""


@attrs.define
class _SeenVisit:
    """What signals tell of a visit. When its service started and finished, they don't."""

    customer: Customer
    kind: str | None
    arrived: float
    left: float = math.nan
    outcome: str = "inside"
    started = finished = math.nan
    server = None


class CustomRecordWriter(RecordWriter):
    """Also writes the visits to `custom` nodes, which don't report them, from their signals.

    A visit lasts until the customer reaches another node or leaves the network.
    """

    def __init__(self, *arguments: Any, custom: Collection[str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.processes = self.visit_nodes
        self._custom = custom
        self._open: dict[int, tuple[str, _SeenVisit]] = {}  # by customer

    def delivered(self, signal: Signal) -> None:
        customer = signal.payload
        if signal.name != "customer" or type(customer) is not Customer:
            return
        node = self._node_of(signal.receiver_name)
        if customer.id in self._open:
            if node == self._open[customer.id][0] and signal.sender is not signal.receiver:
                return  # it has been handed to a process that the node has spawned
            self._end(customer, signal.time)
        if node is not None:
            self._open[customer.id] = node, _SeenVisit(customer, customer.kind, signal.time)

    def left(self, process: str, time: float, cause: Signal | None, customer: Any) -> None:
        if customer.id in self._open:
            self._end(customer, time)

    def finish(self) -> None:
        for node, visit in self._open.values():
            self.visited(node, visit)

    def _end(self, customer: Customer, time: float) -> None:
        node, visit = self._open.pop(customer.id)
        visit.left, visit.outcome = time, "served"
        self.visited(node, visit)

    def _node_of(self, process: str) -> str | None:
        """Name the custom node that a process is, or that has spawned it."""
        while process and process not in self._custom:
            process = process.rpartition(".")[0]
        return process or None


def _one_cell(value: object) -> object:
    """Return a number, a truth value, text or None. A list or a table becomes JSON text."""
    if value is None or type(value) in (bool, str):
        return value
    if isinstance(value, float):
        return None if math.isnan(value) else value
    simple = plain(value)
    return json.dumps(simple, ensure_ascii=False) if isinstance(simple, list | dict) else simple
