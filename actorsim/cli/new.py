"""`actorsim new`: write a commented scenario to start from."""

import json
from importlib import resources
from pathlib import Path

import click

from actorsim.errors import InputError
from actorsim.files import check_writable, write_atomically
from actorsim.text import command_line, printable


@click.command("new")
@click.argument("name")
def command(name: str) -> None:
    """Write a commented starter scenario to NAME.toml."""
    path = Path(name if name.casefold().endswith(".toml") else f"{name}.toml")
    if path.name.casefold() == ".toml":
        raise InputError('the scenario needs a name, as in "actorsim new shop"')
    check_writable(path)
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name, or delete it first.")
    argument = printable(command_line([str(path)]))
    starter = resources.files(__package__).joinpath("starter.toml").read_text(encoding="utf-8")
    title = json.dumps(printable(path.stem), ensure_ascii=False)
    head, _, rest = starter.partition('"TITLE"')
    with write_atomically(path) as file:
        file.write(title.join(part.replace("FILE", argument) for part in (head, rest)))
    print(f"Wrote {printable(str(path))}. Run it with: actorsim run {argument}")
