"""Refusing, before any work, a file that can't be written or that would replace another."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from actorsim.errors import InputError
from actorsim.files import check_writable

if TYPE_CHECKING:
    from actorsim.scenario import Scenario


def inputs_of(scenario: "Scenario") -> dict[Path, str]:
    """Say what each file of a scenario is."""
    return {**dict.fromkeys(scenario.files, "read by the scenario"), scenario.path: "the scenario"}


def check_outputs(outputs: Mapping[str, str | None], inputs: Mapping[Path, str]) -> None:
    """Check the file of each flag against the inputs and the other flags' files."""
    taken = {os.path.realpath(path): what for path, what in inputs.items()}
    for flag, path in outputs.items():
        if path is None:
            continue
        if not path or path.startswith("-"):
            raise InputError(f'{flag} needs a file name, not "{path}"')
        check_writable(path)
        real = os.path.realpath(path)
        if real in taken and real != os.devnull:
            raise InputError(f"{flag} would overwrite {path}, which is {taken[real]}")
        taken[real] = f"the {flag} file"
