"""`actorsim templates`: list the node types and distributions, or describe one."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from actorsim.errors import InputError, suggest

if TYPE_CHECKING:
    from actorsim.network import Registry

from_option = click.option(
    "--from",
    "sources",
    metavar="FILE",
    multiple=True,
    help="Add the types of a Python file, a module or a scenario. Runs their code.",
)


@click.command("templates")
@click.argument("name", required=False)
@from_option
@click.option("--markdown", is_flag=True, help="Write the whole catalogue as a Markdown page.")
def command(name: str | None, sources: Sequence[str], markdown: bool) -> None:
    """List the node types and distributions, or describe the one called NAME."""
    from actorsim.model.distributions import FUNCTIONS
    from actorsim.scenario import catalogue
    from actorsim.scenario.messages import quoted

    if name is not None and name.casefold().endswith(".toml"):
        sources = [*sources, name]
        name = None
    if markdown and name is not None:
        raise InputError("--markdown writes the whole catalogue, so leave NAME out")
    registry = registry_of(sources)
    templates = registry.all()
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    if markdown:
        print(catalogue.markdown(templates))
    elif name is None:
        print(catalogue.overview(templates, width))
    elif name not in FUNCTIONS and name.casefold() in map(str.casefold, templates):
        print(catalogue.template_text(registry.find(name), width))
    elif name.casefold() in FUNCTIONS:
        print(catalogue.distribution_text(name.casefold(), width))
    else:
        advice = suggest(name, [*templates, *FUNCTIONS])
        if not advice.startswith("Did"):
            advice = "`actorsim templates` lists them. For a type of your own, add --from FILE."
        raise InputError(f"there is no type or distribution {quoted(name)}. {advice}")


def registry_of(sources: Sequence[str]) -> "Registry":
    from actorsim.network import Registry
    from actorsim.scenario.definitions import read_definitions
    from actorsim.scenario.document import read_document
    from actorsim.scenario.imports import import_all
    from actorsim.scenario.messages import located
    from actorsim.scenario.templates import template_class

    registry = Registry()
    definitions = []
    for source in sources:
        path, document = Path(source), None
        if source.casefold().endswith(".toml"):
            with located(f"{source}:"):
                document = read_document(path, needs_nodes=False)
                modules, _ = import_all(document.imports, path.parent)
        else:
            modules, _ = import_all([source], Path())
        for module in modules:
            registry.add_module(module)
        if document is not None:
            with located(f"{source}:"):
                definitions += read_definitions(document, path, registry)[0]
    return registry.extended(map(template_class, definitions))
