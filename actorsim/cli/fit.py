"""`actorsim fit`: a distribution, arrival rates or a whole scenario from a data file."""

import itertools
import re
import shlex
import shutil
from pathlib import Path
from typing import Any

import click

from actorsim.cli.data_options import data_options, show
from actorsim.cli.outputs import check_outputs
from actorsim.cli.progress import progress_bar
from actorsim.errors import InputError
from actorsim.text import printable

_GOES_WITH = {
    "--by": ("--column",),
    "--since": ("--column",),
    "--columns": ("--model",),
    "--period": ("--arrivals", "--model"),
    "--cycle": ("--arrivals", "--model"),
}


@click.command("fit")
@click.argument("path", metavar="FILE")
@click.option("--column", metavar="HEADER", help="Fit a distribution to this column.")
@click.option("--by", metavar="HEADER", help="With --column: fit one for each kind in this column.")
@click.option("--since", metavar="HEADER", help="With --column: fit the time since this column.")
@click.option("--arrivals", metavar="HEADER", help="Estimate arrival rates from this column.")
@click.option("--model", metavar="OUT.toml", help="Write a scenario from a log of visits.")
@data_options
def command(
    path: str,
    column: str | None,
    by: str | None,
    since: str | None,
    arrivals: str | None,
    model: str | None,
    columns: dict[str, str] | None,
    period: str | None,
    cycle: str | None,
    as_json: bool,
    report: str | None,
    reading: dict[str, Any],
) -> None:
    """Fit a distribution, arrival rates or a whole scenario to a data file.

    FILE is CSV, xlsx or XES. A column is chosen by its header or its place, counting from 1. A log
    of visits has the columns customer, node, arrived, started and finished.
    """
    tasks = {"--column": column, "--arrivals": arrivals, "--model": model}
    chosen = [flag for flag, value in tasks.items() if value is not None]
    if len(chosen) != 1:
        raise InputError(
            "fit needs one of --column HEADER (a distribution), --arrivals HEADER (rates) and "
            "--model OUT.toml (a scenario)"
        )
    for (flag, allowed), value in zip(
        _GOES_WITH.items(), (by, since, columns, period, cycle), strict=True
    ):
        if value and chosen[0] not in allowed:
            raise InputError(f"{flag} goes with {' or '.join(allowed)}, not with {chosen[0]}")
    check_outputs({"--model": model, "--report": report}, {Path(path): "the data file"})

    from actorsim.analysis import fitting

    if column is not None:
        found = fitting.fit_distribution(
            path, _key(column), by=_key(by), since=_key(since), **reading
        )
        show(found, as_json, report)
    elif arrivals is not None:
        pair = re.fullmatch(r"(\w+)\+(\w+)", arrivals)  # a date and a time of day
        parts = [_key(part) for part in pair.groups()] if pair else _key(arrivals)
        show(
            fitting.fit_arrivals(path, parts, period=period, cycle=cycle, **reading),
            as_json,
            report,
        )
    elif model is not None:
        with progress_bar(True) as progress:
            fitted = fitting.fit_model(
                path, columns, period=period, cycle=cycle, progress=progress, **reading
            )
        kept = _keep_old(Path(model), fitted.text)
        fitted.write(model)
        fitted.warnings += [f"The earlier {model} is kept as {kept}."] if kept else []
        show(fitted, as_json, report)
        if not as_json:
            check = shlex.join(
                ["actorsim", "validate", model, path, *_reading_flags(columns, reading)]
            )
            print(f"\n{printable(f'Wrote {model}. Check it with: {check}')}")


def _keep_old(path: Path, text: str) -> Path | None:
    """Copy a scenario that is about to be replaced, as it may have been edited by hand."""
    if not path.is_file() or path.read_bytes() in (b"", text.encode()):
        return None
    names = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    shutil.copy2(path, kept)
    return kept


def _key(text: str | None) -> Any:
    """Take a small number as a column's place. A year, say, is a header."""
    return int(text) if text and text.isdecimal() and len(text) < 4 else text


def _reading_flags(columns: dict[str, str] | None, reading: dict[str, Any]) -> list[str]:
    flags = [f"--columns={role}={header}" for role, header in (columns or {}).items()]
    for name, value in reading.items():
        if isinstance(value, bool):
            flags.append(f"--{'no-' * (not value)}{name}")
        elif name != "time_unit":
            flags.append(f"--{name.replace('_', '-')}={value}")
    return flags
