"""The options of `actorsim run` that are settings of the experiment."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import click

from actorsim.errors import InputError

Command = Callable[..., None]

_OPTIONS: dict[str, dict[str, Any]] = {
    "--until": {"metavar": "TIME", "help": "The length of a replication."},
    "--customers": {"metavar": "N", "help": "End a replication when N customers have left."},
    "--warmup": {"metavar": "TIME", "help": 'When statistics begin; "auto" lets pilots choose.'},
    "--drain/--no-drain": {"default": None, "help": "Serve those still inside at the end."},
    "--replications": {"metavar": "N", "help": "How many; with --precision, the least."},
    "--batches": {"metavar": "N", "help": "Make one long run, and cut it into N batches."},
    "--precision": {
        "metavar": "METRIC=5%",
        "multiple": True,
        "help": "Add replications until the half-width is this share, or this amount.",
    },
    "--max-replications": {"metavar": "N", "help": "The budget for --precision (10,000)."},
    "--seed": {"metavar": "N", "help": "Choose other random numbers (1)."},
    "--confidence": {"metavar": "LEVEL", "help": "The level of the intervals (0.95)."},
    "--resolution": {"metavar": "TIME", "help": "Times are rounded to this (1e-9)."},
    "--scheduler": {"metavar": "NAME", "help": "compiled, heapdict or single."},
    "--sweep": {
        "metavar": "NAME=A,B,C",
        "multiple": True,
        "help": "Run each value of a parameter or NODE.KEY. Repeat for all combinations.",
    },
    "--metric": {
        "metavar": "NAME",
        "multiple": True,
        "help": "Show and compare this metric; * is a wildcard. May be repeated.",
    },
    "--baseline": {
        "metavar": "POINT",
        "help": "Compare with NAME=VALUE,... or with the first (default), lowest or highest.",
    },
}
_NUMBERS = (
    *("until", "customers", "warmup", "replications", "batches", "max_replications"),
    *("seed", "confidence", "resolution"),
)


def setting_options(function: Command) -> Command:
    """Add the options, and pass those that were given on as the dict `settings`."""
    names = [flag.partition("/")[0][2:].replace("-", "_") for flag in _OPTIONS]

    @functools.wraps(function)
    def with_settings(*args: Any, **options: Any) -> None:
        given = {name: options.pop(name) for name in names}
        settings = {name: value for name, value in given.items() if value not in (None, ())}
        for name in settings.keys() & _NUMBERS:
            settings[name] = number_or_text(settings[name])
        if "metric" in settings:
            settings["metrics"] = [name for text in settings.pop("metric") for name in _split(text)]
        if "sweep" in settings:
            settings["sweep"] = _axes(settings["sweep"], options.get("assignments", ()))
        if "=" in settings.get("baseline", ""):
            settings["baseline"] = _point(settings["baseline"])
        function(*args, settings=settings, **options)

    for flag, details in reversed(_OPTIONS.items()):
        click.option(flag, **details)(with_settings)
    return with_settings


def number_or_text(text: str) -> float | str:
    """Read a number, and leave anything else for the setting's own check to judge."""
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return text


def _axes(sweeps: Iterable[str], assignments: Iterable[str]) -> dict[str, list[Any]]:
    from actorsim.scenario.overrides import parse_value

    fixed = {assignment.partition("=")[0].strip() for assignment in assignments}
    axes = {}
    for sweep in sweeps:
        name, _, listed = (part.strip() for part in sweep.partition("="))
        values = _split(listed)
        if not (name and all(values)):
            raise InputError(f'--sweep needs NAME=A,B,C, as in staff=2,3,4, not "{sweep[:80]}"')
        if name in axes or name in fixed:
            raise InputError(f"{name} is given twice. Put all its values into one --sweep.")
        axes[name] = list(map(parse_value, values))
    return axes


def _point(text: str) -> dict[str, Any]:
    from actorsim.scenario.overrides import parse_value

    pairs = [part.partition("=") for part in _split(text)]
    return {name.strip(): parse_value(value) for name, _, value in pairs}


def _split(text: str) -> list[str]:
    """Split at commas, but not at those inside brackets, as in "uniform(0, 4)"."""
    parts, start, depth = [], 0, 0
    for place, char in enumerate(text):
        depth += (char in "([{") - (char in ")]}")
        if char == "," and depth == 0:
            parts.append(text[start:place].strip())
            start = place + 1
    return [*parts, text[start:].strip()]
