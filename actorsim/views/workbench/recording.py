"""One replication, recorded for the viewer. page/types.d.ts describes what comes of it.

Step n is the moment after the n-th delivery, and step 0 that after the processes have started.
"""

from bisect import bisect_right
from collections.abc import Callable
from typing import Any, NamedTuple

from actorsim.errors import InputError, SimulationError
from actorsim.experiment.settings import Settings
from actorsim.kernel import Observer, Signal
from actorsim.model.declarations import is_shipped
from actorsim.network import Blueprint, Simulation
from actorsim.nodes import Customer
from actorsim.text import format_number
from actorsim.tracing.lines import show_value
from actorsim.tracing.payloads import as_text, customer_details, plain
from actorsim.views.workbench.scenery import is_reference, nodes_of, wires_of
from actorsim.views.workbench.states import States
from actorsim.views.workbench.whereabouts import NEVER, Whereabouts

MOST_SIGNALS = 100_000
MOST_NODES = 20_000
_MOST_PENDING = 200_000
_MOST_LOGS = 20_000
_LONGEST_PAYLOAD = 300
_FAR = 1e299


class _SignalRow(NamedTuple):
    """A signal, with the steps at which it was sent and delivered or cancelled."""

    time: float
    priority: int
    id: int
    name: int
    sender: int
    receiver: int
    sent: float
    born: int
    ended: int
    cause: int
    customer: int
    moves: int
    payload: int


class _Cut(BaseException):
    """Ends the run. The kernel would blame an Exception on the model."""


def record(
    blueprint: Blueprint,
    settings: Settings,
    *,
    title: str,
    time_unit: str | None,
    replication: int = 1,
    most: int = MOST_SIGNALS,
    pulse: Callable[[], object] | None = None,
) -> dict[str, Any]:
    """Run a replication as an experiment would, up to its end, its failure or `most` signals."""
    if len(blueprint.nodes) > MOST_NODES:
        raise InputError(
            f"the viewer shows at most {MOST_NODES:,} nodes, and this network has "
            f"{len(blueprint.nodes):,}. Watch a smaller copy."
        )
    warmup = 0.0 if settings.warmup == "auto" else settings.warmup
    camera = _Camera(blueprint, warmup, most)
    simulation = Simulation(
        blueprint,
        settings.seed,
        replication=replication,
        warmup=warmup,
        scheduler=settings.scheduler,
        resolution=settings.resolution,
        observers=[camera],
    )
    simulation.on_pulse = pulse
    cut = failure = None
    try:
        _complete(simulation, settings)
    except _Cut:
        at = f"{format_number(camera.clock, 6)} {time_unit or ''}".strip()
        cut = f"The recording was cut at {at}, after {most:,} signals. The run goes on from there."
    except SimulationError as error:
        failure = f"The run failed here: {error}"
    data = camera.finish(read_last=cut is None)
    if camera.unlisted:
        more = f"The process list leaves out the {camera.unlisted:,} signals that come last."
        cut = f"{cut or ''} {more}".strip()
    return {
        "title": title,
        "timeUnit": time_unit or "",
        "seed": str(settings.seed),
        "replication": replication,
        "fingerprint": simulation.fingerprint,
        "warmup": warmup,
        "end": camera.clock if cut or simulation.now >= _FAR else simulation.now,
        "cut": cut,
        "failure": failure,
        **data,
    }


def _complete(simulation: Simulation, settings: Settings) -> None:
    try:
        simulation.complete(settings.until, settings.drain, settings.customers)
    except InputError:
        if settings.until is not None or settings.drain:
            raise
        simulation.run(_FAR)  # A model without an end has no figures, but it can be watched.


class _Camera(Observer):
    """The moment before one delivery is the moment after the one before, so it reads state then."""

    def __init__(self, blueprint: Blueprint, warmup: float, most: int) -> None:
        self.clock = 0.0
        self.unlisted = 0
        self._blueprint = blueprint
        self._warmup = warmup or float("inf")
        self._most = most
        self._nodes = list(blueprint.nodes)
        self._processes = {name: number for number, name in enumerate(self._nodes)}
        self._homes = list(range(len(self._nodes)))
        self._own_wires = {
            (self._processes[sender], self._processes[receiver])
            for sender, port, receiver in blueprint.edges
            if not is_shipped(type(blueprint.nodes[receiver]))
            and not is_reference(blueprint, sender, port)
        }
        self._texts = {"": 0}
        self._plain_customers: dict[tuple[str | None, float], str] = {}
        self._rows: list[_SignalRow] = []
        self._steps: dict[int, int] = {}  # by the id of the signal delivered
        self._times: list[float] = []
        self._last: _SignalRow | None = None
        self._undelivered: list[Signal] = []
        self._logs: list[tuple[int, str]] = []
        self._states = States(blueprint)
        self._where = Whereabouts()

    def began(self, simulation: Any) -> None:
        self._simulation: Simulation = simulation

    def delivered(self, signal: Signal) -> None:
        self._read_state()
        step = len(self._times) + 1
        if signal.time >= self._warmup:  # Counts have gone back to 0.
            self._warmup = float("inf")
            self._states.read_all(self._simulation, step - 1)
        if step > self._most:
            self._undelivered.append(signal)
            raise _Cut
        row = self._last = self._note(signal, step)
        if row.moves:
            self._where.arrive(row.customer, _kind(signal), self._homes[row.receiver], step)
        self._steps[signal.id] = step
        self._times.append(signal.time)
        self.clock = signal.time

    def cancelled(self, signal: Signal, time: float, cause: Signal | None) -> None:
        self._note(signal, len(self._times), arrives=False)

    def logged(
        self, process: str, time: float, cause: Signal | None, message: str, fields: dict[str, Any]
    ) -> None:
        if len(self._logs) < _MOST_LOGS:
            text = f"{as_text(message)} {show_value(plain(fields)) if fields else ''}"
            self._logs.append((len(self._times), text.strip()[:_LONGEST_PAYLOAD]))

    def left(self, process: str, time: float, cause: Signal | None, customer: Any) -> None:
        self._where.leave(customer.id, len(self._times))

    def finish(self, read_last: bool) -> dict[str, Any]:
        """Add the signals that are still pending, and return all as the page wants it."""
        if read_last:
            self._read_state()
        pending = [signal for _, signals in self._simulation.process_list() for signal in signals]
        pending.sort(key=lambda signal: (signal.time, signal.priority, signal.id))
        self.unlisted = max(0, len(pending) - _MOST_PENDING)
        for signal in [*self._undelivered, *pending[:_MOST_PENDING]]:
            self._note(signal, NEVER)
        rows = sorted(self._rows)
        places = {row.id: place for place, row in enumerate(rows)}
        signals = {name: [row[k] for row in rows] for k, name in enumerate(_SignalRow._fields)}
        signals["cause"] = [places.get(row.cause, -1) for row in rows]
        del signals["priority"]
        series = self._states.series(self._simulation)
        stays = self._where.stays
        scenery = nodes_of(self._blueprint, series, self._visited())
        measured = {each["process"] for each in series if each["sort"] != "field"}
        holders = {place for place, node in enumerate(scenery["nodes"]) if node["holds"]}
        series += self._where.head_counts(holders - measured)
        return {
            **scenery,
            "wires": wires_of(self._blueprint, self._talks()),
            "processes": list(self._processes),
            "homes": self._homes,
            "signals": signals,
            "deliveries": [places[each] for each in self._steps],
            "stays": {
                "customer": [stay.customer for stay in stays],
                "kind": [self._text(stay.kind) for stay in stays],
                "node": [stay.node for stay in stays],
                "start": [stay.start for stay in stays],
                "end": [stay.end for stay in stays],
                "blocked": [int(stay.blocked) for stay in stays],
            },
            "texts": list(self._texts),
            "departures": self._where.departures,
            "series": series,
            "logs": self._logs,
        }

    def _read_state(self) -> None:
        last, step, states = self._last, len(self._times), self._states
        if last is None:
            states.read_all(self._simulation, 0)
            return
        node = self._homes[last.receiver]
        states.read_after(self._simulation, self._nodes[node], step)
        more_held = int(states.latest(self._nodes[node], "held_back")) - self._where.held_by(node)
        if more_held > 0 and last.moves:
            self._where.hold_back(last.customer, self._blocks)
        for _ in range(-more_held):
            self._where.let_in(node, step)

    def _blocks(self, node: int) -> bool:
        return self._states.latest(self._nodes[node], "blocked") > 0

    def _note(self, signal: Signal, ended: int, arrives: bool = True) -> _SignalRow:
        sender, receiver = self._number(signal.sender_name), self._number(signal.receiver_name)
        cause, payload = signal.cause or 0, signal.payload
        born = self._steps.get(cause, 0)
        if not cause and signal.sent:  # by a hook at the end of the run
            born = bisect_right(self._times, signal.sent)
        customer, moves = 0, False
        # Not isinstance, which would run a proxy's own __class__.
        if issubclass(type(payload), Customer):
            customer, text = payload.id, self._describe(payload)
            moves = arrives and (signal.name == "customer" or (sender, receiver) in self._own_wires)
        else:
            text = _written(payload)
        if moves:
            source = None if sender < 0 else self._homes[sender]
            self._where.send(customer, _kind(signal), source, born)
        row = _SignalRow(
            time=signal.time,
            priority=signal.priority,
            id=signal.id,
            name=self._text(signal.name),
            sender=sender,
            receiver=receiver,
            sent=signal.sent,
            born=born,
            ended=ended,
            cause=cause,
            customer=customer,
            moves=int(moves),
            payload=self._text(text),
        )
        self._rows.append(row)
        return row

    def _describe(self, customer: Customer) -> str:
        if customer.attributes:
            return _written(customer_details(customer))
        key = customer.kind, customer.priority
        if key not in self._plain_customers:
            self._plain_customers[key] = _written(customer_details(customer))
        return self._plain_customers[key]

    def _number(self, process: str | None) -> int:
        if process is None:
            return -1
        if process not in self._processes:  # A spawned one is named after its node.
            home = process
            while home and home not in self._processes:
                home = home.rpartition(".")[0]
            self._homes.append(self._homes[self._processes.get(home, 0)])
            self._processes[process] = len(self._processes)
        return self._processes[process]

    def _text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def _talks(self) -> dict[tuple[int, int], bool]:
        talks: dict[tuple[int, int], bool] = {}
        for row in self._rows:
            if row.sender >= 0:
                pair = self._homes[row.sender], self._homes[row.receiver]
                talks[pair] = talks.get(pair, False) or bool(row.moves)
        return talks

    def _visited(self) -> set[int]:
        times = [0.0, *self._times]
        return {
            stay.node
            for stay in self._where.stays
            if not stay.blocked and (stay.end == NEVER or times[stay.end] > times[stay.start])
        }


def _written(payload: object) -> str:
    return "" if payload is None else show_value(plain(payload))[:_LONGEST_PAYLOAD]


def _kind(signal: Signal) -> str:
    return signal.payload.kind or ""
