"""Running an experiment from start to result."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from actorsim.errors import InputError, SimulationError
from actorsim.experiment.pilot import Pilot, judge, pilot_settings
from actorsim.experiment.plan import Design, Model, Plan, check_ending, make_plan
from actorsim.experiment.replication import Outcome, Task, execute
from actorsim.experiment.results import checks
from actorsim.experiment.results.columns import Chunk
from actorsim.experiment.results.point import Point, label_of
from actorsim.experiment.results.result import Result
from actorsim.experiment.results.shape import Shape
from actorsim.experiment.workers.dispatch import Dispatcher, Progress
from actorsim.experiment.workers.point_run import PointRun
from actorsim.files import StrPath
from actorsim.kernel import Limits
from actorsim.native import COMPILED
from actorsim.theory.matching import exact_values
from actorsim.version import VERSION

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from actorsim.experiment.records.recording import Recording
    from actorsim.experiment.storage.folder import ResultFolder
    from actorsim.tracing.tracer import Tracer


def run(
    model: Model,
    /,
    *,
    jobs: int | str | None = None,
    cluster: "str | Executor | None" = None,
    out: StrPath | None = None,
    records: StrPath | bool = False,
    record_nodes: str | Sequence[str] = (),
    trace: Any = None,
    details: bool = False,
    limits: Limits | None = None,
    progress: Progress | None = None,
    command: str | None = None,
    interim: Callable[[Callable[[], Result]], object] | None = None,
    **settings: Any,
) -> Result:
    """Run replications of a network, a scenario, or a function from swept values to a network.

    `settings` are those of a [run] table. The named arguments say where the work is done and what
    is kept, and change no figure. docs/experiments.md describes both.
    """
    # Build and check every point, so that a bad one is refused before any is run.
    plan = make_plan(model, settings, limits, jobs=jobs, out=out)
    for design in plan.designs:
        check_ending(design)
    tracer = None if trace is None else _tracer(trace, plan)
    recording = None
    if records is not False:
        from actorsim.experiment.records.recording import Recording

        recording = Recording(records, record_nodes, plan.designs)
    elif record_nodes:
        raise InputError('record_nodes needs records=True, or a file as records="visits.csv"')
    details = details or plan.out is not None
    tasks = _tasks(plan, details)

    with contextlib.ExitStack() as stack:
        # Open the workers, the folder and the file of records.
        dispatcher = stack.enter_context(Dispatcher(plan.jobs, cluster=cluster, progress=progress))
        if plan.out is not None:
            dispatcher.folder = stack.enter_context(_folder(plan.out, plan))
        if recording is not None:
            dispatcher.records = stack.enter_context(recording).rows
        stack.enter_context(_explaining_failures(plan))

        # Run the traced replication, the pilot runs, and then the replications.
        traced = None if tracer is None else _trace(tracer, plan, tasks[tracer.point - 1])
        pilots = _run_pilots(plan, dispatcher)
        runs = _point_runs(plan, tasks, pilots, recording)
        if tracer is not None and traced is not None and not (pilots or records):
            dispatcher.deliver(runs[tracer.point - 1], traced)
        so_far = partial(_result, plan, runs, pilots, command=command)
        dispatcher.run(runs, "replications", interim and partial(interim, so_far))

        # Turn them into estimates and warnings.
        result = so_far(
            opening=_opening(plan.designs[0]) if details else (),
            records=None if recording is None else recording.finish(),
        )
        if recording is not None:
            result.warnings.extend(recording.warnings)
        if dispatcher.folder is not None:
            from actorsim.experiment.storage.summary import summarise

            dispatcher.folder.finish(summarise(result))
    return result


def _tracer(trace: Any, plan: Plan) -> "Tracer":
    from actorsim.tracing.tracer import Tracer

    tracer = trace if isinstance(trace, Tracer) else Tracer(trace)
    tracer.check(replications=plan.settings.most, points=len(plan.designs))
    return tracer


def _tasks(plan: Plan, details: bool) -> list[Task]:
    size = sum(len(design.blueprint.nodes) + 10 for design in plan.designs)
    detailed = max(1, min(20, 4000 // size)) if details else 0
    return [
        Task(each.blueprint, each.settings, enquiry=each.enquiry, detailed=detailed)
        for each in plan.designs
    ]


def _folder(path: StrPath, plan: Plan) -> contextlib.AbstractContextManager["ResultFolder"]:
    from actorsim.experiment.storage.folder import open_folder

    nodes = [design.blueprint.nodes for design in plan.designs]
    settings = [design.settings.deciding() for design in plan.designs]
    asked = {question for design in plan.designs for question in design.enquiry.questions.asked}
    kept = {"what is kept on request": [str(question) for question in sorted(asked)] or None}
    return open_folder(path, plan.settings.deciding().plain() | kept, [nodes, settings])


@contextlib.contextmanager
def _explaining_failures(plan: Plan) -> Iterator[None]:
    try:
        yield
    except SimulationError as error:
        from actorsim.tracing.failure import annotate

        if error.point is not None:
            error.add_note(f"The point was {label_of(plan.designs[error.point - 1].swept)}.")
        annotate(error)
        raise


def _trace(tracer: "Tracer", plan: Plan, task: Task) -> Outcome:
    """Run the traced replication before all others, so that a failure is replayed at once."""
    if task.settings.warmup == "auto":  # The signals are the same with any warm-up.
        task = attrs.evolve(task, settings=attrs.evolve(task.settings, warmup=0))
    numbers = range(tracer.replication, tracer.replication + 1)
    with tracer.about(parameters=plan.designs[tracer.point - 1].parameters):
        outcome = execute(task, numbers, lambda _: None, observers=[tracer])
        if outcome.error is not None:
            raise PointRun(task, tracer.point).blame(outcome.error)
    return outcome


def _run_pilots(plan: Plan, dispatcher: Dispatcher) -> dict[int, Pilot]:
    """Return what the pilot runs showed, by the number of each point with warmup "auto"."""
    runs = [
        PointRun(Task(design.blueprint, pilot_settings(design.settings), pilot=True), number)
        for number, design in enumerate(plan.designs, 1)
        if design.settings.warmup == "auto"
    ]
    if runs:
        dispatcher.run(runs, "pilot runs")
    return {each.point: judge(each.whole()) for each in runs}


def _point_runs(
    plan: Plan, tasks: Sequence[Task], pilots: dict[int, Pilot], recording: "Recording | None"
) -> list[PointRun]:
    # One warm-up for all, or counts would cover different times and runs would not be paired.
    cut = max((pilot.cut for pilot in pilots.values()), default=0.0)
    runs = []
    for number, (design, task) in enumerate(zip(plan.designs, tasks, strict=True), 1):
        if number in pilots:
            warmup = min(cut, (task.settings.until or 0) / 2)
            task = attrs.evolve(task, settings=attrs.evolve(task.settings, warmup=warmup))
        if recording is not None:
            task = attrs.evolve(task, record_writer=recording.writer(design))
        inspect = partial(design.check_metric_names, in_sweep=len(tasks) > 1)
        runs.append(PointRun(task, number, inspect))
    return runs


def _result(plan: Plan, runs: Sequence[PointRun], pilots: dict[int, Pilot], **more: Any) -> Result:
    """Return the result of the replications that have been made."""
    points, places = [], dict[str, list[str]]()
    for design, each in zip(plan.designs, runs, strict=True):
        if each.count:
            design = attrs.evolve(design, settings=each.task.settings)
            point = make_point(design, each.whole(), pilots.get(each.point))
            points.append(point)
            for doubt in checks.doubts(point, each.whole(), design.traffic.loads, each.precise):
                places.setdefault(doubt, []).append(point.label)
    warnings = [_placed(doubt, labels, len(points)) for doubt, labels in places.items()]
    scenario = plan.scenario
    return Result(
        points=points,
        settings=plan.settings,
        warnings=[*warnings, *checks.general_doubts(points)],
        versions=versions(),
        title=scenario.title if scenario else None,
        time_unit=scenario.time_unit if scenario else None,
        scenario=scenario.text if scenario else None,
        **more,
    )


def make_point(design: Design, chunk: Chunk, pilot: Pilot | None = None) -> Point:
    """Return the estimates from replications of a design whose warm-up is a time."""
    settings = design.settings
    warmup = float(settings.warmup)
    figures = zip(chunk.debuts, chunk.values, strict=True)
    steady = settings.steady
    return Point(
        parameters=design.parameters,
        swept=design.swept,
        settings=settings,
        shape=Shape.of(design.blueprint),
        pilot=pilot,
        chunk=chunk,
        exact=exact_values(design.traffic, warmup, settings.resolution, figures) if steady else {},
        enquiry=design.enquiry,
    )


def _placed(doubt: str, labels: Sequence[str], points: int) -> str:
    if len(labels) == points:
        return doubt
    more = f" and {len(labels) - 3:,} more" if len(labels) > 3 else ""
    return f"at {'; '.join(labels[:3])}{more}: {doubt}"


def versions() -> dict[str, str]:
    """Return what a result says of the software that made it."""
    return {
        "actorsim": VERSION,
        "numpy": np.__version__,
        "python": sys.version.split()[0],
        "build": "compiled" if COMPILED else "not compiled",
    }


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
