"""`actorsim optimise`: find the best design."""

import contextlib
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from actorsim.cli.options import scenario_options
from actorsim.cli.outputs import check_outputs, inputs_of
from actorsim.cli.progress import progress_bar
from actorsim.cli.settings import number_or_text, setting_options, split_values
from actorsim.cli.terminal import say
from actorsim.errors import InputError

if TYPE_CHECKING:
    from actorsim.scenario import Scenario

_NOT_FOR_A_SEARCH = ("sweep", "baseline", "precision", "max_replications", "batches")


class _OptimiseCommand(click.Command):
    """Remembers its command line, and hides the run settings that a search has no use for."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for option in self.params:
            if isinstance(option, click.Option):
                option.hidden = option.name in _NOT_FOR_A_SEARCH
                if option.name == "replications":
                    option.help = "How many fresh ones the best design gets."

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["command"] = shlex.join(["actorsim", "optimise", *args])
        return super().parse_args(ctx, args)


@click.command("optimise", cls=_OptimiseCommand)
@click.option(
    "--vary",
    metavar="NAME=A..B",
    multiple=True,
    help="A parameter, NODE.KEY or NODE.shifts, with a range or a list A,B,C. May be repeated.",
)
@click.option(
    "--minimise", "--minimize", metavar="FIGURE", multiple=True, help="What to make least."
)
@click.option(
    "--maximise", "--maximize", metavar="FIGURE", multiple=True, help="What to make greatest."
)
@click.option(
    "--require",
    metavar="CONDITION",
    multiple=True,
    help='Such as "clerks.wait.mean <= 0.2"; @* means in every period. May be repeated.',
)
@click.option("--budget", metavar="N", help="The most replications in all (100,000).")
@click.option("--tolerance", metavar="AMOUNT", help="The least difference that matters (1%).")
@setting_options
@click.option("--jobs", metavar="N", help='Use up to N processes; "auto" is one for each core.')
@click.option("--cluster", metavar="ADDRESS", help="Run replications on this Dask scheduler.")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")
@click.option("--report", metavar="FILE", help="Write an HTML page with the designs tried.")
@click.option("--out", metavar="DIR", help="Keep replications here; the same command resumes.")
@scenario_options
def command(
    scenario: "Scenario",
    settings: dict[str, Any],
    vary: tuple[str, ...],
    minimise: tuple[str, ...],
    maximise: tuple[str, ...],
    require: tuple[str, ...],
    budget: str | None,
    tolerance: str | None,
    jobs: str | None,
    cluster: str | None,
    as_json: bool,
    report: str | None,
    out: str | None,
) -> None:
    """Find the best design: the fewest servers, the best buffers, a roster.

    Options overrule the scenario's [optimise] and [run] tables.
    """
    from actorsim.analysis.search import optimise
    from actorsim.analysis.search.table import as_text
    from actorsim.experiment.results.table import format_warning
    from actorsim.experiment.storage.folder import ANSWER

    if len(minimise + maximise) > 1:
        raise InputError("a search has one objective. Make any other aim a requirement.")
    kept = {Path(out, ANSWER): "kept by --out"} if out else {}
    check_outputs({"--report": report}, {**inputs_of(scenario), **kept}, out)
    given: dict[str, Any] = {
        "budget": budget and number_or_text(budget),
        "jobs": scenario.settings.get("jobs", "auto") if jobs is None else number_or_text(jobs),
    }
    # What a custom process prints must not end up inside the JSON.
    model_output = contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout)
    with model_output, progress_bar(True) as progress:
        result = optimise(
            scenario,
            vary=_ranges(vary, scenario.overrides) or None,
            minimise=next(iter(minimise), None),
            maximise=next(iter(maximise), None),
            require=require or None,
            tolerance=tolerance,
            cluster=cluster,
            out=out,
            progress=progress,
            command=click.get_current_context().meta["command"],
            **given,
            **settings,
        )
    try:
        print(result.to_json() if as_json else as_text(result, warnings=False), flush=True)
    finally:  # also when the reader of stdout has left
        for warning in result.warnings:
            say(format_warning(warning))
        if report is not None:
            result.write_report(report)


def _ranges(options: Iterable[str], fixed: Iterable[str]) -> dict[str, Any]:
    from actorsim.scenario.overrides import parse_value

    ranges: dict[str, Any] = {}
    for option in options:
        name, _, text = (part.strip() for part in option.partition("="))
        values = split_values(text)
        if len(values) == 1 and text.startswith("[") and text.endswith("]"):
            values = split_values(text[1:-1])
        if not (name and all(values)):
            raise InputError(
                f'--vary needs NAME=A..B or NAME=A,B,C, as in staff=1..10, not "{option[:80]}"'
            )
        if name in ranges or (name in fixed and not name.endswith(".shifts")):
            raise InputError(f"{name} is given twice. Put all its values into one --vary.")
        ranges[name] = text if len(values) == 1 and ".." in text else list(map(parse_value, values))
    return ranges
