"""Use an installed wheel as a new user would, in an empty folder and with no compiler at hand."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import actorsim

CHECKOUT = Path(__file__).resolve().parents[1]
INSTALLED = Path(actorsim.__file__).resolve().parent
ONLY_FOR_BUILDING = {".pxi", ".pyc", ".pyd", ".so"}
ONLY_FOR_LINTING = {"biome.json", "tsconfig.json", "types.d.ts"}


def check_files() -> None:
    assert INSTALLED != CHECKOUT / "actorsim", "this is the checkout, not a wheel"
    missing = [
        path
        for source, copy in (("actorsim", INSTALLED), ("library", INSTALLED / "library"))
        for path in (CHECKOUT / source).rglob("[!.]*")
        if path.is_file()
        and path.suffix not in ONLY_FOR_BUILDING
        and path.name not in ONLY_FOR_LINTING
        and not (copy / path.relative_to(CHECKOUT / source)).exists()
    ]
    assert not missing, f"the wheel lacks {missing}"


def check_commands(folder: str) -> None:
    scripts = str(Path(sys.executable).parent)
    program = shutil.which("actorsim", path=scripts)
    assert program, "the wheel has installed no command"
    shutil.copy(CHECKOUT / "scenarios" / "production_queues.toml", folder)
    for arguments, expected in (
        ("--version", "(compiled)"),
        ("run production_queues.toml --report line.html --animate film.html", "line.stage1"),
        ("new shop", "shop.toml"),
        ("check shop.toml", ""),
        ("run shop.toml --replications 2 --trace shop.jsonl", ""),
        ("trace shop.jsonl --to 60 --chart shop.html", "Wrote"),
    ):
        printed = subprocess.check_output(
            [program, *arguments.split()], cwd=folder, env=os.environ | {"PATH": scripts}
        )
        assert expected.encode() in printed, f"actorsim {arguments} printed {printed!r}"


if __name__ == "__main__":
    check_files()
    with tempfile.TemporaryDirectory() as scratch:
        check_commands(scratch)
    print(f"The wheel works, from {INSTALLED}")
