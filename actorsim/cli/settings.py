"""The options of `actorsim run` that are settings of the experiment."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import click

from actorsim.errors import InputError
from actorsim.experiment.settings import SETTINGS, Setting

Command = Callable[..., None]


def setting_options(function: Command) -> Command:
    """Add an option for each run setting, and pass those given on as the dict `settings`."""

    @functools.wraps(function)
    def with_settings(*args: Any, **options: Any) -> None:
        given = {name: options.pop(name) for name in SETTINGS}
        settings = {
            name: number_or_text(value) if isinstance(value, str) else value
            for name, value in given.items()
            if value not in (None, ())
        }
        if "metrics" in settings:
            settings["metrics"] = [name for text in given["metrics"] for name in split_values(text)]
        if "sweep" in settings:
            settings["sweep"] = _axes(given["sweep"], options.get("assignments", ()))
        if "=" in (given["baseline"] or ""):
            settings["baseline"] = _point(given["baseline"])
        function(*args, settings=settings, **options)

    for name, setting in reversed(SETTINGS.items()):
        _option(name, setting)(with_settings)
    return with_settings


def _option(name: str, setting: Setting) -> Callable[[Command], Command]:
    word = (setting.option or name).replace("_", "-")
    if setting.metavar is None:
        return click.option(f"--{word}/--no-{word}", name, default=None, help=setting.help)
    return click.option(
        f"--{word}", name, metavar=setting.metavar, multiple=setting.repeated, help=setting.help
    )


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
        values = split_values(listed)
        if not (name and all(values)):
            raise InputError(f'--sweep needs NAME=A,B,C, as in staff=2,3,4, not "{sweep[:80]}"')
        if name in axes or name in fixed:
            raise InputError(f"{name} is given twice. Put all its values into one --sweep.")
        axes[name] = list(map(parse_value, values))
    return axes


def _point(text: str) -> dict[str, Any]:
    from actorsim.scenario.overrides import parse_value

    pairs = [part.partition("=") for part in split_values(text)]
    return {name.strip(): parse_value(value) for name, _, value in pairs}


def split_values(text: str) -> list[str]:
    """Split at commas, but not at those inside brackets, as in "uniform(0, 4)"."""
    parts, start, depth = [], 0, 0
    for place, char in enumerate(text):
        depth += (char in "([{") - (char in ")]}")
        if char == "," and depth == 0:
            parts.append(text[start:place].strip())
            start = place + 1
    return [*parts, text[start:].strip()]
