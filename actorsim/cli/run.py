"""`actorsim run`: run a scenario's experiment, and print the result."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from actorsim.cli.options import scenario_options
from actorsim.cli.outputs import check_outputs, inputs_of
from actorsim.cli.progress import progress_bar
from actorsim.cli.settings import number_or_text, setting_options
from actorsim.cli.terminal import say
from actorsim.cli.trace_options import trace_options
from actorsim.errors import ActorsimError, InputError, SimulationError
from actorsim.text import command_line

if TYPE_CHECKING:
    from actorsim.experiment import Result
    from actorsim.scenario import Scenario
    from actorsim.tracing import Tracer


class _RunCommand(click.Command):
    """Remembers its command line, which results keep so that they can be made again."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["command"] = command_line(["actorsim", "run", *args])
        return super().parse_args(ctx, args)


@click.command("run", cls=_RunCommand)
@setting_options
@click.option(
    "--jobs", metavar="N", help='Use up to N processes ("auto": all cores, if the run is long).'
)
@click.option("--cluster", metavar="ADDRESS", help="Run replications on this Dask scheduler.")
@click.option("--json", "as_json", is_flag=True, help="Print every figure as JSON.")
@click.option("--csv", metavar="FILE", help="Write a row for each point and metric.")
@click.option(
    "--records", metavar="FILE", help="Write a row for each visit, to FILE.csv or FILE.parquet."
)
@click.option(
    "--record-node",
    metavar="PATTERN",
    multiple=True,
    help="Record these nodes, not the queues, with servers and attributes. May be repeated.",
)
@click.option("--report", metavar="FILE", help="Write an HTML page with a diagram and plots.")
@click.option("--animate", metavar="FILE", help="Write an HTML page that plays one replication.")
@click.option("--out", metavar="DIR", help="Keep results here; the same command resumes.")
@scenario_options
@trace_options
def command(
    scenario: "Scenario",
    settings: dict[str, Any],
    jobs: str | None,
    cluster: str | None,
    as_json: bool,
    csv: str | None,
    records: str | None,
    record_node: tuple[str, ...],
    report: str | None,
    animate: str | None,
    out: str | None,
    trace: "Tracer | None",
) -> None:
    """Run a scenario, and print its figures with confidence intervals.

    Options overrule the scenario's [run] table.
    """
    from actorsim.experiment import run
    from actorsim.experiment.results.table import format_warning

    if record_node and records is None:
        raise InputError("--record-node needs --records FILE.csv or FILE.parquet")
    traced = None if trace is None or trace.to in ("-", sys.stderr) else trace.to
    outputs = {"--csv": csv, "--records": records, "--trace": traced, "--report": report}
    check_outputs(outputs | {"--animate": animate}, inputs_of(scenario), out)
    # What a custom process prints must not end up inside the JSON.
    model_output = contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout)
    with (
        model_output,
        _animating_failure(animate, scenario, settings),
        progress_bar(trace is None or trace.to not in ("-", sys.stderr)) as progress,
    ):
        result = run(
            scenario,
            jobs=scenario.settings.get("jobs", "auto") if jobs is None else number_or_text(jobs),  # type: ignore[arg-type]
            cluster=cluster,
            out=out,
            records=records or False,
            record_nodes=record_node,
            trace=trace,
            details=report is not None,
            progress=progress,
            command=click.get_current_context().meta["command"],
            **settings,
        )
    try:
        print(result.to_json() if as_json else _table(result, "metrics" in settings), flush=True)
    finally:  # also when the reader of stdout has left
        for warning in result.warnings:
            say(format_warning(warning))
        if csv is not None:
            result.to_csv(csv)
        if report is not None:
            from actorsim.report import write

            write(result, report)
        if animate is not None:
            _animate(animate, scenario, settings, result)


def _animate(
    path: str, scenario: "Scenario", settings: dict[str, Any], outcome: "Result | SimulationError"
) -> None:
    from actorsim.views.workbench.animation import animation_of

    # The replication runs a second time, and has already printed what it prints.
    with open(os.devnull, "w", encoding="utf-8") as nowhere, contextlib.redirect_stdout(nowhere):
        animation = animation_of(scenario, settings, outcome)
    animation.save(path)


@contextlib.contextmanager
def _animating_failure(
    path: str | None, scenario: "Scenario", settings: dict[str, Any]
) -> Iterator[None]:
    try:
        yield
    except SimulationError as error:
        if path is not None:
            with contextlib.suppress(ActorsimError):  # It may have failed as it started.
                _animate(path, scenario, settings, error)
                error.add_note(f"{path} plays the replication that failed.")
        raise


def _table(result: "Result", chosen: bool) -> str:
    """Give a person the short answer. A script, or whoever chose metrics, gets the long table."""
    from actorsim.experiment.results.table import as_answer, as_text

    if chosen or not sys.stdout.isatty():
        return as_text(result, warnings=False)
    from shutil import get_terminal_size

    return as_answer(result, get_terminal_size().columns)
