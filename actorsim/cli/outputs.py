"""Refusing, before any work, a file that can't be written or that would replace another."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from actorsim.errors import InputError
from actorsim.files import check_writable, file_key

if TYPE_CHECKING:
    from actorsim.scenario import Scenario


def inputs_of(scenario: "Scenario") -> dict[Path, str]:
    """Say what each file of a scenario is."""
    return {**dict.fromkeys(scenario.files, "read by the scenario"), scenario.path: "the scenario"}


def check_outputs(
    outputs: Mapping[str, str | None], inputs: Mapping[Path, str], out: str | None = None
) -> None:
    """Check the file of each flag against the inputs, the folder `out` and the other files."""
    taken = {file_key(path): what for path, what in inputs.items()}
    if out is not None:
        from actorsim.experiment.storage.folder import HEADER, LOG, SUMMARY

        taken |= {file_key(Path(out, x)): "kept by --out" for x in (HEADER, LOG, SUMMARY)}
    for flag, path in outputs.items():
        if path is None:
            continue
        if not path or path.startswith("-"):
            raise InputError(f'{flag} needs a file name, not "{path}"')
        key, folder = file_key(path), file_key(os.path.dirname(os.path.realpath(path)))
        if out is None or os.path.exists(out) or folder != file_key(out):
            check_writable(path)  # The run itself makes and checks the folder of --out.
        if key in taken and key != file_key(os.devnull):
            raise InputError(f"{flag} would overwrite {path}, which is {taken[key]}")
        taken[key] = f"the {flag} file"
