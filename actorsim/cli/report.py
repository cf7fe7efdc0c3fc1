"""`actorsim report`: make the HTML report from stored results."""

from pathlib import Path

import click

from actorsim.cli.outputs import check_outputs
from actorsim.text import printable


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(readable=False))
@click.option("-o", "--output", metavar="FILE", help="Write here, not to DIR/report.html.")
def command(folder: str, output: str | None) -> None:
    """Make the HTML report from the results that `run --out DIR` has kept."""
    from actorsim.experiment.storage.folder import HEADER, LOG, SUMMARY
    from actorsim.report import stored

    result = stored.load(folder)
    path = str(Path(folder, "report.html").absolute()) if output is None else output
    check_outputs(
        {"--output": path},
        {Path(folder, name): "part of the results" for name in (HEADER, LOG, SUMMARY)},
    )
    from actorsim.report import write

    write(result, path)
    if output is None:
        print(printable(f"Wrote {Path(folder, 'report.html')}"))
