"""`actorsim schema`: print a JSON Schema of scenario files."""

import json
from collections.abc import Sequence

import click

from actorsim.cli.templates import from_option, registry_of


@click.command("schema")
@from_option
def command(sources: Sequence[str]) -> None:
    """Print a JSON Schema of scenario files, for completion and checks in an editor."""
    from actorsim.scenario.schema import scenario_schema

    print(json.dumps(scenario_schema(registry_of(sources).all()), indent=1, allow_nan=False))
