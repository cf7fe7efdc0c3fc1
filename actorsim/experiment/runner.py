"""Running an experiment from start to result."""

import contextlib
import io
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from actorsim.errors import InputError, SimulationError
from actorsim.experiment import plan
from actorsim.experiment.pilot import Pilot, judge, pilot_settings
from actorsim.experiment.plan import Design, Model
from actorsim.experiment.replication import Outcome, Task, execute
from actorsim.experiment.results import checks
from actorsim.experiment.results.columns import Chunk
from actorsim.experiment.results.comparison import find
from actorsim.experiment.results.estimate import unknown_metric
from actorsim.experiment.results.point import Point, label_of
from actorsim.experiment.results.records import Records, RecordWriter
from actorsim.experiment.results.result import Result
from actorsim.experiment.results.selection import matching
from actorsim.experiment.results.shape import Shape
from actorsim.experiment.settings import Settings
from actorsim.experiment.workers.dispatch import Dispatcher, Progress, read_jobs
from actorsim.experiment.workers.point_run import PointRun
from actorsim.files import StrPath, check_writable, write_atomically
from actorsim.kernel import Limits
from actorsim.native import COMPILED
from actorsim.theory.matching import exact_values
from actorsim.theory.traffic import Traffic
from actorsim.version import VERSION

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from actorsim.experiment.storage.folder import ResultFolder
    from actorsim.experiment.workers.executors import Workers


def run(
    model: Model,
    /,
    *,
    jobs: int | str | None = None,
    cluster: "str | Executor | None" = None,
    out: StrPath | None = None,
    records: StrPath | bool = False,
    trace: Any = None,
    details: bool = False,
    limits: Limits | None = None,
    progress: Progress | None = None,
    command: str | None = None,
    **settings: Any,
) -> Result:
    """Run replications of a network, a scenario, or a function from swept values to a network.

    `settings` are those of a [run] table. The named arguments say where the work is done and what
    is kept, and change no figure. docs/experiments.md describes both.
    """
    scenario = plan.scenario_of(model)
    common = plan.read_settings(scenario, settings)
    designs = plan.designs(model, common, settings, limits)
    for design in designs:
        plan.check_ending(design)
    if not isinstance(common.baseline, str):
        find([design.swept for design in designs], common.baseline)
    if scenario is not None:
        jobs = scenario.settings.get("jobs") if jobs is None else jobs
        out = plan.folder_in(scenario) if out is None else out
    dispatcher = Dispatcher(read_jobs(1 if jobs is None else jobs), progress=progress)
    tracer = None if trace is None else _tracer(trace, common, len(designs))
    if records and cluster is not None:
        raise InputError("records are written by this process, so they can't go with a cluster")
    details = details or out is not None
    memory = io.StringIO(newline="")
    with contextlib.ExitStack() as stack:
        stack.callback(dispatcher.close)
        if cluster is not None:
            dispatcher.workers = _cluster_workers(cluster, dispatcher.jobs)
        if out is not None:
            dispatcher.store = stack.enter_context(_store(out, common, designs))
        if not isinstance(records, bool):
            check_writable(records)
        if records:
            file = memory if records is True else stack.enter_context(write_atomically(records))
            dispatcher.recorder = RecordWriter(file, [design.swept for design in designs])
        try:
            points, warnings = _conduct(designs, dispatcher, tracer, details)
        except SimulationError as error:
            from actorsim.tracing.failure import annotate

            if error.point is not None:
                error.add_note(f"The point was {label_of(designs[error.point - 1].swept)}.")
            annotate(error)
            raise
        kept = memory.getvalue() if isinstance(records, bool) else Path(records).resolve()
        result = Result(
            points=points,
            settings=common,
            warnings=warnings,
            versions=_versions(),
            title=scenario.title if scenario else None,
            time_unit=scenario.time_unit if scenario else None,
            scenario=scenario.text if scenario else None,
            command=command,
            opening=_opening(designs[0]) if details else (),
            records=Records(kept) if records else None,
        )
        if dispatcher.store is not None:
            from actorsim.experiment.storage.summary import summarise

            dispatcher.store.finish(summarise(result))
    return result


def _versions() -> dict[str, str]:
    return {
        "actorsim": VERSION,
        "numpy": np.__version__,
        "python": sys.version.split()[0],
        "build": "compiled" if COMPILED else "not compiled",
    }


def _tracer(trace: Any, settings: Settings, points: int) -> Any:
    from actorsim.tracing.tracer import Tracer

    tracer = trace if isinstance(trace, Tracer) else Tracer(trace)
    tracer.check(replications=settings.most, points=points)
    return tracer


def _cluster_workers(cluster: "str | Executor", jobs: int) -> "Workers":
    from actorsim.experiment.workers.executors import DaskWorkers, Workers

    if isinstance(cluster, str):
        return DaskWorkers(cluster)
    if not hasattr(cluster, "submit"):
        raise InputError(f"cluster must be an address or an Executor, not {cluster!r:.60}")
    if hasattr(cluster, "get_executor"):
        raise InputError("give a Dask client's address: cluster=client.scheduler.address")
    return Workers(cluster, max(jobs, getattr(cluster, "_max_workers", 8)))


@contextlib.contextmanager
def _store(
    folder: StrPath, settings: Settings, designs: Sequence[Design]
) -> Iterator["ResultFolder"]:
    from actorsim.experiment.storage.folder import ResultFolder
    from actorsim.experiment.storage.identity import digest
    from actorsim.experiment.workers.worker import versions

    # What is shown may change, since every figure is stored.
    deciding = [each.settings.deciding() for each in designs]
    identity = {
        "versions": versions(),
        "settings": settings.deciding().plain(),
        "model": digest([[each.blueprint.nodes for each in designs], deciding]),
    }
    with contextlib.closing(ResultFolder(folder, identity)) as store:
        try:
            yield store
        except (KeyboardInterrupt, OSError) as error:
            error.add_note(f"Finished replications are kept in {folder}: the same run resumes.")
            raise


def _conduct(
    designs: Sequence[Design], dispatcher: Dispatcher, tracer: Any, details: bool
) -> tuple[list[Point], list[str]]:
    size = sum(len(design.blueprint.nodes) + 10 for design in designs)
    detailed = max(1, min(20, 4000 // size)) if details else 0
    traced = None
    if tracer is not None:
        traced = _trace(designs[tracer.point - 1], tracer, detailed)
    pilots = _pilots(designs, dispatcher)
    # One warm-up for all, or counts would cover different times and runs would not be paired.
    cut = max((pilot.cut for pilot in pilots.values()), default=0.0)
    point_runs = []
    for number, design in enumerate(designs, 1):
        settings = design.settings
        if number in pilots:
            settings = attrs.evolve(settings, warmup=min(cut, (settings.until or 0) / 2))
        task = Task(design.blueprint, settings, detailed=detailed)
        point_runs.append(
            PointRun(task, number, partial(_refuse_unknown_metrics, design, len(designs)))
        )
    if traced is not None and not pilots and dispatcher.recorder is None:
        dispatcher.deliver(point_runs[tracer.point - 1], traced)
    dispatcher.run(point_runs, "replications")
    points, places = [], dict[str, list[str]]()
    for design, point_run in zip(designs, point_runs, strict=True):
        traffic = Traffic(design.blueprint)
        point = _point(design, point_run, pilots.get(point_run.point), traffic)
        points.append(point)
        for doubt in checks.doubts(point, point_run.whole(), traffic.loads, point_run.precise):
            places.setdefault(doubt, []).append(point.label)
    warnings = [_placed(doubt, labels, len(points)) for doubt, labels in places.items()]
    return points, [*warnings, *checks.general_doubts(points)]


def _placed(doubt: str, labels: Sequence[str], points: int) -> str:
    if len(labels) == points:
        return doubt
    more = f" and {len(labels) - 3:,} more" if len(labels) > 3 else ""
    return f"at {'; '.join(labels[:3])}{more}: {doubt}"


def _trace(design: Design, tracer: Any, detailed: int) -> Outcome:
    """Run the traced replication before all others, so that a failure is replayed at once."""
    settings = design.settings
    if settings.warmup == "auto":  # The signals are the same with any warm-up.
        settings = attrs.evolve(settings, warmup=0)
    task = Task(design.blueprint, settings, detailed=detailed)
    numbers = range(tracer.replication, tracer.replication + 1)
    with tracer.about(parameters=design.parameters):
        outcome = execute(task, numbers, lambda _: None, observers=lambda _: (tracer,))
        if outcome.error is not None:
            raise PointRun(task, tracer.point).blame(outcome.error)
    return outcome


def _pilots(designs: Sequence[Design], dispatcher: Dispatcher) -> dict[int, Pilot]:
    point_runs = [
        PointRun(Task(each.blueprint, pilot_settings(each.settings), pilot=True), number)
        for number, each in enumerate(designs, 1)
        if each.settings.warmup == "auto"
    ]
    if point_runs:
        dispatcher.run(point_runs, "pilot runs")
    return {point_run.point: judge(point_run.whole()) for point_run in point_runs}


def _point(design: Design, point_run: PointRun, pilot: Pilot | None, traffic: Traffic) -> Point:
    settings = point_run.task.settings
    warmup = float(settings.warmup)
    # A run that starts empty or ends empty is not meant to be a steady state.
    steady = warmup > 0 and not settings.drain and bool(settings.until or settings.customers)
    return Point(
        parameters=design.parameters,
        swept=design.swept,
        settings=settings,
        shape=Shape.of(design.blueprint),
        pilot=pilot,
        chunk=point_run.whole(),
        exact=exact_values(traffic, warmup, settings.resolution) if steady else {},
    )


def _refuse_unknown_metrics(design: Design, points: int, first: Chunk) -> None:
    """Catch a misspelt metric after one replication, not after all."""
    settings = design.settings
    for name in (*settings.precision, *settings.metrics):
        if not matching([name], first.debuts) or ("*" in name and name in settings.precision):
            node, rest = Shape.of(design.blueprint).split(name)
            template = design.blueprint.nodes.get(node)
            # A rare kind, a rare event in a custom process or another point may yet bring it.
            custom = template and not type(template).__module__.startswith("actorsim.")
            elsewhere = template is None and points > 1 and name not in settings.precision
            if f"{name}.mean" in first.debuts or not ("[" in rest or custom or elsewhere):
                raise unknown_metric(name, list(first.debuts))


def _opening(design: Design) -> list[dict[str, Any]]:
    from actorsim.tracing.opening import opening_events

    settings = design.settings
    try:
        return opening_events(
            design.blueprint,
            until=settings.until,
            seed=settings.seed,
            resolution=settings.resolution,
        )
    except SimulationError:  # It went on past the last of the `customers`.
        return []
