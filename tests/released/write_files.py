"""Write files.tar.xz. It must be run by actorsim 0.1.0, commit ab35d88, and never by a later one.

python write_files.py

For each run it keeps NAME/command.json, the --json result, and the --out folder as Ctrl-C left it.
Some also have the finished folder, a trace and records.
"""

import contextlib
import io
import json
import os
import shutil
import tarfile
import tempfile
from pathlib import Path

from actorsim.cli import main
from actorsim.experiment import dispatch, replication

HERE = Path(__file__).parent.resolve()
SHORT = "--until 60 --warmup 5 --replications 2"
RUNS = {path.stem: f"{path.name} {SHORT}" for path in sorted(HERE.glob("scenarios/*.toml"))} | {
    "sweep": "bank.toml --until 60 --warmup auto --sweep staff=3,4 --max-replications 12 "
    "--precision clerks.sojourn.mean=20% --metric clerks.wait.mean",
    "batches": "single_queue.toml --until 400 --warmup 20 --batches 4 --sweep queue.capacity=3,9",
}
WHOLE = ("sweep", "batches", "inventory", "pharmacy_replay", "emergency_department")
TRACED = {"ten_customers": "trace.jsonl", "inventory": "trace.jsonl.gz"}


def run(words, interrupt_at=None):
    """Return what the command prints, and how many simulations it made."""
    made, original = [], replication._simulation

    def counting(*args):
        made.append(args)
        if len(made) == interrupt_at:
            raise KeyboardInterrupt
        return original(*args)

    replication._simulation = counting
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = main(["run", *words])
    replication._simulation = original
    assert status == (130 if interrupt_at else 0), words
    return printed.getvalue(), len(made)


def write(name, words):
    folder = Path("..", name)
    folder.mkdir()
    (folder / "command.json").write_text(json.dumps(words))
    result, made = run([*words, "--json", "--out", f"{folder}/whole"])
    (folder / "result.json").write_text(result)
    if name not in WHOLE:
        shutil.rmtree(folder / "whole")
    run([*words, "--out", f"{folder}/interrupted"], interrupt_at=max(2, made - 3))
    if name in TRACED:
        run([*words, "--trace", f"{folder}/{TRACED[name]}", "--records", f"{folder}/records.csv"])


def anonymous(entry):
    entry.uid, entry.gid, entry.uname, entry.gname, entry.mtime = 0, 0, "", "", 0
    return entry


if __name__ == "__main__":
    dispatch._LOOK = 0  # a line of the log for each replication
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(HERE / "scenarios", Path(scratch, "scenarios")))
        for name, command in RUNS.items():
            write(name, command.split())
        with tarfile.open(HERE / "files.tar.xz", "w:xz") as archive:
            for name in RUNS:
                archive.add(Path(scratch, name), name, filter=anonymous)
        os.chdir(HERE)
