"""Running some replications of one model, here or on a worker."""

import gc
import io
import time
from collections.abc import Callable, Sequence
from typing import Any, TextIO

import attrs

from actorsim.errors import ActorsimError, InputError, SimulationError
from actorsim.experiment.records.writers import RecordWriter
from actorsim.experiment.results.columns import Chunk, Course, Extras, Rows
from actorsim.experiment.results.enquiry import Enquiry
from actorsim.experiment.settings import Settings
from actorsim.experiment.slices import Grid, SlicedRun
from actorsim.kernel import Observer
from actorsim.network import Blueprint, Simulation
from actorsim.network.reuse import Reuse
from actorsim.stats.table import MetricTable
from actorsim.text import format_time

SLICES_OF_A_BATCH = 8
_PILOT_SLICES = 250
_SERIES_SLICES = 200
_TREND_SLICES = 10
_MOST_LEVELS = 200
_MOST_SAMPLED = 200
_MOST_NAMES_KEPT = 50_000
_MOST_REUSED = 1000  # nodes; saving them takes as much memory again
_WORTH_REUSING = 5  # replications
# Making the names can take longer than a few replications, so the last table is used again.
_spare_tables: dict[tuple[object, ...], MetricTable] = {}


@attrs.frozen(eq=False)
class Task:
    """All that a worker needs to run any replication of one point."""

    blueprint: Blueprint
    settings: Settings
    enquiry: Enquiry = attrs.field(factory=Enquiry, kw_only=True)
    """What is kept beside the usual figures."""
    pilot: bool = False
    """Whether only the course of the levels is wanted."""
    detailed: int = 0
    """How many replications, from the first, keep what plots need."""
    record_writer: Callable[[TextIO, int], RecordWriter] | None = None
    """Makes the observer that writes the records of a replication to a file."""


@attrs.frozen
class Outcome:
    """The replications that ended well, and the error of the next if one did not."""

    chunk: Chunk
    seconds: float = 0.0
    error: BaseException | None = None
    records: Sequence[str] = ()
    """The records of each replication, if there was no file to write them to."""


def execute(
    task: Task,
    numbers: range,
    pulse: Callable[[float], object],
    *,
    seconds: float = float("inf"),
    observers: Sequence[Observer] = (),
    records: TextIO | None = None,
) -> Outcome:
    """Run replications, and start no more after `seconds`.

    During a long one, `pulse` is told again and again how many are done, with a fraction.
    """
    began = time.perf_counter()
    settings = task.settings
    until, drain, customers = settings.until, settings.drain, settings.customers
    key = _table_key(task)
    rows = Rows(
        numbers.start,
        _spare_tables.pop(key, None) or MetricTable(attrs.evolve(task.enquiry.questions)),
    )
    sampled = numbers.stop if settings.pooled else min(_MOST_SAMPLED, 2000 // _size(task))
    watched = 0 if until is None or customers else max(1, min(5, 2000 // _size(task)))
    plain_after = numbers.stop if task.pilot else max(watched, task.detailed)
    failure: BaseException | None = None
    texts: list[str] = []
    worth_reusing = len(numbers) >= _WORTH_REUSING and _size(task) <= _MOST_REUSED
    reuse = Reuse(worth_reusing and not observers and task.record_writer is None)

    def replicate(number: int) -> None:
        def on_pulse() -> None:
            pulse(len(rows.fingerprints) + (min(1.0, simulation.now / until) if until else 0.0))

        watching, text, writer = observers, None, None
        if task.record_writer is not None:
            file = records or (text := io.StringIO(newline=""))
            writer = task.record_writer(file, number)
            watching = [*observers, writer]
        simulation = _simulation(task, number, watching, rows.table, reuse)
        simulation.on_pulse = on_pulse
        samples: dict[str, Any] | None = {} if number <= sampled else None
        rows.table.samples = samples
        if number > plain_after:
            simulation.complete(until, drain, customers)
            simulation.write_row()
            if simulation.warnings or samples:
                rows.extras[number] = Extras(tuple(simulation.warnings), samples=samples or {})
        elif task.pilot:
            rows.extras[number] = Extras(series=_course(simulation, settings, _PILOT_SLICES))
            rows.table.begin_row()
            rows.table.end_row(True)
        else:
            rows.extras[number] = _watch(task, simulation, number, number <= watched, rows)
        rows.fingerprints.append(simulation.fingerprint)
        if writer is not None:
            writer.finish()
        if text is not None:
            texts.append(text.getvalue())

    for number in numbers:
        try:
            replicate(number)
        except ActorsimError as error:
            if isinstance(error, SimulationError):
                error.replication, error.seed = number, settings.seed
            failure = error
            break
        # A simulation is full of cycles. Collected now, it is cheap to free; if it is left, it
        # may be caught alive, and then waits with a thousand others for a full collection.
        if reuse.kept is None:
            gc.collect(0)
        if time.perf_counter() - began > seconds:
            break
    reuse.end()
    chunk = rows.chunk() if rows.fingerprints else Rows(numbers.start).chunk()
    if key and len(rows.table.names) <= _MOST_NAMES_KEPT:
        rows.table.clear()
        _spare_tables.clear()
        _spare_tables[key] = rows.table
    return Outcome(chunk, time.perf_counter() - began, failure, texts)


def _table_key(task: Task) -> tuple[object, ...]:
    """Return what tasks must have in common to share a table; nothing for a large network."""
    nodes = task.blueprint.nodes
    if len(nodes) > _MOST_NAMES_KEPT // 100 or task.pilot:
        return ()
    return task.enquiry.questions, *nodes, *map(type, nodes.values())


def _size(task: Task) -> int:
    return max(1, len(task.blueprint.nodes))


def _simulation(
    task: Task,
    number: int,
    observers: Sequence[Observer],
    table: MetricTable | None = None,
    reuse: Reuse | None = None,
) -> Simulation:
    if reuse is not None and reuse.kept is not None:
        reuse.kept.restart(number)
        return reuse.kept
    settings = task.settings
    make = Simulation if reuse is None else reuse.make
    return make(
        task.blueprint,
        seed=settings.seed,
        replication=number,
        warmup=float(settings.warmup),
        scheduler=settings.scheduler,
        resolution=settings.resolution,
        observers=observers,
        table=table,
    )


def _course(simulation: Simulation, settings: Settings, slices: int) -> Course | None:
    until = settings.until or 0.0
    grid = Grid(0.0, until, slices, _MOST_LEVELS)
    sliced = SlicedRun(simulation, settings.resolution, grid)
    sliced.pass_warmup(float(settings.warmup))
    sliced.advance(until)
    return grid.course()


def _watch(task: Task, simulation: Simulation, number: int, trending: bool, rows: Rows) -> Extras:
    """Run a replication in slices, and add its metrics to `rows`."""
    settings = task.settings
    warmup, until, batches = float(settings.warmup), settings.until, settings.batches
    detailed = number <= task.detailed
    trend = series = None
    if until is not None and not settings.customers:
        slices = batches * SLICES_OF_A_BATCH if batches else _TREND_SLICES
        trend = Grid(warmup, until, slices, 4_000_000 // slices) if trending else None
        series = Grid(0.0, until, _SERIES_SLICES, _MOST_LEVELS) if detailed else None
        sliced = SlicedRun(simulation, settings.resolution, trend, series)
        sliced.pass_warmup(warmup)
        if batches and trend:
            _all_but_the_last_batch(simulation, sliced, trend)
        sliced.advance(until)
    simulation.complete(until, settings.drain, settings.customers)
    simulation.write_row()
    course = series.course() if series else None
    if batches and trend and trend.course() is None:
        raise _stopped_early(simulation)
    if detailed and course is None and number == 1 and simulation.now > warmup:
        # Only now is it known how long the run is, and so how wide a slice.
        rerun = attrs.evolve(settings, until=simulation.now)
        course = _course(_simulation(task, number, ()), rerun, _SERIES_SLICES)
    histograms = simulation.histograms() if detailed else {}
    return Extras(
        tuple(simulation.warnings),
        trend.course() if trend else None,
        course,
        {name: histograms[name] for name in sorted(histograms, key=_is_minor)[:_MOST_LEVELS]},
        rows.table.samples or {},
    )


def _is_minor(tally: str) -> bool:
    return tally.endswith(("]", ".blocked", ".busy_period"))


def _all_but_the_last_batch(simulation: Simulation, sliced: SlicedRun, grid: Grid) -> None:
    for end in grid.times[SLICES_OF_A_BATCH:-1:SLICES_OF_A_BATCH]:
        if not sliced.advance(end):
            raise _stopped_early(simulation)
        simulation.write_row()
        sliced.carry()
        simulation.reset_statistics()


def _stopped_early(simulation: Simulation) -> InputError:
    return InputError(
        f"batches needs a run that lasts, but the model stopped itself at "
        f"t={format_time(simulation.now)}. Use replications."
    )
