"""`actorsim draw`: write a scenario's diagram without running it."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from actorsim.cli.options import scenario_options
from actorsim.cli.outputs import check_outputs, inputs_of
from actorsim.errors import InputError
from actorsim.files import write_atomically

if TYPE_CHECKING:
    from actorsim.scenario import Scenario

_SUFFIXES = {".svg": "svg", ".dot": "dot", ".gv": "dot", ".mmd": "mermaid", ".mermaid": "mermaid"}


@click.command("draw")
@click.option("-o", "--output", metavar="FILE", help="Write FILE.svg, FILE.dot or FILE.mmd.")
@click.option(
    "--format",
    "language",
    type=click.Choice(["svg", "dot", "mermaid"], case_sensitive=False),
    help="By default as the file's name says, and svg without a file.",
)
@scenario_options
def command(scenario: "Scenario", output: str | None, language: Any) -> None:
    """Draw a scenario's network as SVG, DOT or Mermaid, without running it.

    Without --output the diagram is printed.
    """
    from actorsim.report import draw

    if output is None or output == "-":
        # All three formats are UTF-8, whatever the terminal's encoding.
        sys.stdout.flush()
        sys.stdout.buffer.write(draw(scenario, language or "svg").encode())
        return
    check_outputs({"--output": output}, inputs_of(scenario))
    language = language or _SUFFIXES.get(Path(output).suffix.lower())
    if language is None:
        raise InputError(
            f"cannot tell the format of {output}. End it in .svg, .dot or .mmd, or give --format."
        )
    diagram = draw(scenario, language)
    with write_atomically(output) as file:
        file.write(diagram)
