"""The argument and options of every command that reads a scenario."""

import contextlib
import functools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import click

from actorsim.errors import InputError

if TYPE_CHECKING:
    from actorsim.scenario import Scenario

set_option = click.option(
    "--set",
    "assignments",
    metavar="NAME=VALUE",
    multiple=True,
    help="Change a parameter, or a node's setting as NODE.KEY. May be repeated.",
)
no_imports_option = click.option(
    "--no-imports", is_flag=True, help="Refuse a scenario with imports, which run Python code."
)


def scenario_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add SCENARIO, --set and --no-imports, and pass the loaded Scenario on as `scenario`."""

    @click.argument("path", metavar="SCENARIO", type=click.Path(readable=False))
    @set_option
    @no_imports_option
    @functools.wraps(function)
    def with_scenario(
        *args: Any, path: str, assignments: Iterable[str], no_imports: bool, **options: Any
    ) -> None:
        from actorsim.experiment.plan import used_by_figures
        from actorsim.scenario import load

        with used_by_figures(options.get("settings", {})):
            scenario = load(path, read_assignments(assignments), allow_imports=not no_imports)
        function(*args, scenario=scenario, **options)

    return with_scenario


def time_of(flag: str, text: str, scenario: "Scenario") -> float:
    """Read an option's time, which may have a unit or be a time of day."""
    from actorsim.model.expressions import number_of

    with contextlib.suppress(ValueError):
        return float(text)
    try:
        return float(number_of(text, scenario.time_unit, scenario.parameters))
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def read_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """Return the values of --set by name."""
    overrides = {}
    for assignment in assignments:
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not (name and value):
            raise InputError(f'--set needs NAME=VALUE, as in staff=4, not "{assignment}"')
        overrides[name] = value
    return overrides
