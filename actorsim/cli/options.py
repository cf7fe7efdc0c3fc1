"""The argument and options of every command that reads a scenario."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import click

from actorsim.errors import InputError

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
        from actorsim.scenario import load

        scenario = load(path, read_assignments(assignments), allow_imports=not no_imports)
        function(*args, scenario=scenario, **options)

    return with_scenario


def read_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """Return the values of --set by name."""
    overrides = {}
    for assignment in assignments:
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not (name and value):
            raise InputError(f'--set needs NAME=VALUE, as in staff=4, not "{assignment}"')
        overrides[name] = value
    return overrides
