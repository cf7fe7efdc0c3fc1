"""`actorsim validate`: a scenario's figures beside those of a log."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from actorsim.cli.data_options import data_options, show
from actorsim.cli.options import scenario_options
from actorsim.cli.outputs import check_outputs, inputs_of
from actorsim.cli.progress import progress_bar

if TYPE_CHECKING:
    from actorsim.scenario import Scenario


@click.command("validate")
@scenario_options
@click.argument("log", metavar="FILE")
@click.option(
    "--replications", type=int, metavar="N", help="How many runs: 199, or fewer for a long log."
)
@click.option("--seed", type=int, metavar="N", help="The seed of the runs.")
@data_options
def command(
    scenario: "Scenario",
    log: str,
    columns: dict[str, str] | None,
    as_json: bool,
    report: str | None,
    reading: dict[str, Any],
    **settings: Any,
) -> None:
    """Run a scenario over the span of a log of visits, and compare the two.

    The exit status is 1 if the log falls outside the spread of the runs.
    """
    from actorsim.analysis.fitting import validate

    check_outputs({"--report": report}, {**inputs_of(scenario), Path(log): "the log"})
    with progress_bar(True) as progress:
        found = validate(scenario, log, columns, progress=progress, **settings, **reading)
    show(found, as_json, report)
    if not found.accepted:
        click.get_current_context().exit(1)
