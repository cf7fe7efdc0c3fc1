"""What `fit` and `validate` share: the options for a data file, and the showing of findings."""

import functools
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from actorsim.cli.terminal import say
from actorsim.errors import InputError
from actorsim.files import write_atomically

if TYPE_CHECKING:
    from actorsim.analysis.fitting.findings import Findings

_READING = {
    "time_unit": ("UNIT", "The model's unit of time. For timestamps, minutes by default."),
    "unit": ("UNIT", "The unit of the file's plain numbers, if it is another."),
    "start": ("TIME", "The timestamp that is time 0."),
    "timezone": ("ZONE", "Where the clock was, such as Europe/Paris."),
    "date_order": ("dmy|mdy|ymd", "For dates such as 01/02/2026."),
    "clock": ("h:m|m:s", "For times such as 4:30 or 0930."),
    "format": ("PATTERN", "Any other spelling of a time, such as %d%m%Y, unix or spreadsheet."),
    "decimal": (".|,", "For numbers such as 1,234."),
    "delimiter": ("MARK", "What stands between the cells."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "encoding": ("NAME", "The code page, such as cp1250."),
}
_KEYWORDS = "|".join([*_READING, "overnight", "max_megabytes", "since", "period", "cycle"])
_KEYWORD = re.compile(rf"""(?<![\w"])({_KEYWORDS})=('[^']*'|"[^"]*"|True|False|[\d.]*\d|)""")


def data_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the options of both commands. Those for the reader are passed on as `reading`."""

    @click.option(
        "--columns",
        metavar="ROLE=HEADER,...",
        multiple=True,
        help="Name the columns of a log of visits, as in customer=CaseID,node=Activity.",
    )
    @click.option("--period", metavar="TIME", help='The length of a period, such as "1 h".')
    @click.option("--cycle", metavar="TIME", help='The time after which periods repeat: "1 day".')
    @click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
    @click.option("--report", metavar="FILE", help="Write an HTML page with plots.")
    @functools.wraps(function)
    def with_reading(*args: Any, columns: tuple[str, ...], **options: Any) -> None:
        reading = {name: options.pop(name) for name in [*_READING, "overnight", "max_megabytes"]}
        reading = {name: value for name, value in reading.items() if value is not None}
        if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", reading.get("start", "")):
            reading["start"] = float(reading["start"])
        with _in_flags():
            function(*args, columns=_roles(columns), reading=reading, **options)

    flags = [
        click.option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
        for name, (metavar, text) in _READING.items()
    ]
    flags += [
        click.option(
            "--overnight/--no-overnight",
            default=None,
            help="Whether times of day that step back are on a new day.",
        ),
        click.option("--max-megabytes", type=float, metavar="N", help="The largest file: 500."),
    ]
    return functools.reduce(lambda command, flag: flag(command), reversed(flags), with_reading)


def _roles(texts: tuple[str, ...]) -> dict[str, str] | None:
    roles = {}
    for text in texts:
        for pair in re.split(r",(?=\s*\w+\s*=)", text):
            role, equals, header = (part.strip() for part in pair.partition("="))
            if not equals:
                raise InputError(f'--columns needs ROLE=HEADER, as in node=Activity, not "{pair}"')
            roles[role.casefold()] = header
    return roles or None


def _as_flags(message: str) -> str:
    """Spell the readers' advice, which names keyword arguments, for the command line."""

    def flag(match: re.Match[str]) -> str:
        name, value = match[1].replace("_", "-"), match[2]
        if value in ("True", "False"):
            return f"--{'no-' * (value == 'False')}{name}"
        bare = re.fullmatch(r"""['"]([\w:/]+)['"]""", value)
        return f"--{name} {bare[1] if bare else value}".strip()

    message = re.sub(r"columns=\{'(\w+)': 'HEADER'\}", r"--columns \1=HEADER", message)
    return _KEYWORD.sub(flag, message)


@contextmanager
def _in_flags() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {_as_flags(str(message))}")
        try:
            yield
        except InputError as error:
            error.args = (_as_flags(str(error)),)
            raise


def show(findings: "Findings", as_json: bool, report: str | None) -> None:
    findings.warnings[:] = map(_as_flags, findings.warnings)
    try:
        print(findings.to_json() if as_json else findings.to_text(warnings=False), flush=True)
    finally:  # also when the reader of stdout has left
        for warning in findings.warnings:
            say(f"warning: {warning}")
        if report is not None:
            page = findings.to_html()
            with write_atomically(report) as file:
                file.write(page)
