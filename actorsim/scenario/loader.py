"""Building a Scenario, with its network, from a file."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.experiment.settings import NUMERIC_SETTINGS
from actorsim.files import StrPath
from actorsim.kernel import Limits
from actorsim.model.distributions import FUNCTIONS
from actorsim.model.expressions import Expression
from actorsim.model.expressions.syntax import name_key
from actorsim.network import Network, Registry
from actorsim.scenario.data.sources import Sources
from actorsim.scenario.definitions import Definition, read_definitions
from actorsim.scenario.document import Document, read_document
from actorsim.scenario.imports import import_all
from actorsim.scenario.labels import Mentions
from actorsim.scenario.messages import located, quoted, warn
from actorsim.scenario.nodes import NodeReader, node_finder, whole
from actorsim.scenario.overrides import apply_overrides
from actorsim.scenario.parameters import Parameters
from actorsim.scenario.templates import FileTemplates

if TYPE_CHECKING:
    from actorsim.experiment import Result


@attrs.frozen
class _Origin:
    """What stays the same from one point of a sweep to the next."""

    path: Path
    registry: Registry
    code: list[Path]
    definitions: list[Definition]
    included: dict[Path, Document]
    data: dict[str, Any] = attrs.Factory(dict)


@attrs.frozen(eq=False, kw_only=True)
class Scenario:
    """A scenario file, read and checked."""

    path: Path
    title: str
    time_unit: str | None
    text: str = attrs.field(repr=False)
    """The file as written, without the overrides."""
    parameters: dict[str, Any]
    """Each parameter's number or, if it is none, what was written for it."""
    overrides: dict[str, Any]
    """The parameters and `node.key` settings that differ from the file."""
    settings: dict[str, Any]
    """The [run] table."""
    limits: Limits = attrs.field(repr=False)
    """The [limits] table, with the defaults for what it leaves out."""
    network: Network = attrs.field(repr=False)
    files: tuple[Path, ...] = attrs.field(repr=False)
    """The Python files, included files and data files that the scenario has read."""
    optimise: dict[str, Any] = attrs.field(factory=dict, repr=False)
    """The [optimise] table, as written."""
    _document: Document = attrs.field(repr=False)
    _origin: _Origin = attrs.field(repr=False)

    def with_values(self, values: Mapping[str, Any]) -> "Scenario":
        """Return a copy with other values for parameters or `node.key` settings.

        A string is read as on the command line, so it may be an expression.
        """
        return _build(self._document, self._origin, {**self.overrides, **values})

    def run(self, **settings: Any) -> "Result":
        """Run the experiment. `settings` replace those of the [run] table."""
        from actorsim.experiment import run

        return run(self, **settings)


def load(
    path: StrPath, overrides: Mapping[str, Any] | None = None, *, allow_imports: bool = True
) -> Scenario:
    """Read a scenario file. `overrides` replace parameters or `node.key` settings.

    The file's `imports` are Python code, which runs now. `allow_imports=False` refuses a file that
    has any, and nothing else in a scenario can run code.
    """
    path = Path(path)
    with located(f"{path}:"):
        document = read_document(path)
        if document.imports and not allow_imports:
            raise InputError(
                f"imports {quoted(document.imports[0])}, which would run its code, and imports "
                "are switched off"
            )
    return load_document(document, path, overrides or {})


def load_document(document: Document, path: Path, overrides: Mapping[str, Any]) -> Scenario:
    """Run a document's imports and build it, as if it were the file at `path`."""
    registry = Registry()
    with located(f"{path}:"):
        modules, code = import_all(document.imports, path.parent)
        for module in modules:
            registry.add_module(module)
        definitions, included = read_definitions(document, path, registry)
    return _build(document, _Origin(path, registry, code, definitions, included), dict(overrides))


def _build(written: Document, origin: _Origin, overrides: dict[str, Any]) -> Scenario:
    with located(f"{origin.path}:"):
        document = apply_overrides(written, overrides)
        folders: dict[Path, Sources] = {}

        @cache
        def functions(folder: Path) -> dict[str, Callable[..., Any]]:
            folders[folder] = Sources(folder, document.time_unit, origin.data)
            return folders[folder].functions(FUNCTIONS)

        def read_parameters() -> Parameters:
            known = functions(origin.path.parent)
            return Parameters(
                document.parameters, known, document.time_unit, node_finder(document.nodes)
            )

        # Arrival times first, since they decide the order of other columns from the same file.
        times = _arrival_times(document, read_parameters(), folders[origin.path.parent])
        parameters = read_parameters()
        for name in parameters:
            parameters.peek(name)
        settings = _settings(document.run, parameters)
        if document.measures:
            settings["measures"] = document.measures
        limits = _limits(document.limits, parameters)
        mentions = _mentions(written, document, origin)
        templates = FileTemplates(
            origin.definitions, origin.registry, parameters, functions, mentions
        )
        reader = NodeReader(parameters, templates.registry, mentions, document.nodes)
        network = Network()
        for name, table in document.nodes.items():
            with located(f"[nodes.{name[:100]}]"):
                template, count = reader.read({**table, **times.get(name, {})})
            network.add(name, template, count=count)
        network.blueprint(limits=limits)
    figures = [settings.get("metrics"), settings.get("precision")]
    for text in _texts([document.measures, document.optimise, *figures]):
        parameters.used.update(map(name_key, re.findall(r"\w+", text)))
    shown = {name: parameters.shown(name) for name in document.parameters}
    for name in overrides:
        if name in document.parameters and name_key(name) not in parameters.used:
            warn(f"{origin.path}: nothing uses the parameter {name}, so it changes no result.")
    return Scenario(
        path=origin.path,
        title=document.title or origin.path.stem,
        time_unit=document.time_unit,
        text=document.text,
        parameters=shown,
        overrides=overrides,
        settings=settings,
        limits=limits,
        network=network,
        files=(
            *origin.code,
            *origin.included,
            *(x for each in folders.values() for x in each.files),
        ),
        optimise=document.optimise,
        document=written,
        origin=origin,
    )


def _mentions(written: Document, document: Document, origin: _Origin) -> Mentions:
    # As written too, so that an attribute means the same at each point of a sweep.
    parts: list[Document | Definition] = [written, document, *origin.definitions]
    tables = [x for part in parts for x in (*part.parameters.values(), *part.nodes.values())]
    return Mentions(tables, bool(written.imports))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _texts(item)


def _arrival_times(
    document: Document, parameters: Parameters, sources: Sources
) -> dict[str, dict[str, list[float]]]:
    found = {}
    for name, table in document.nodes.items():
        for key, text in table.items():
            if key.casefold() in ("times", "replay") and isinstance(text, str):
                try:
                    value = parameters.evaluate(text)
                except InputError:
                    continue  # Reported when the node is built, if an expression is due at all.
                if sources.is_column(value) and key.casefold() == "times":
                    with located(f"[nodes.{name[:100]}] {key}:"):
                        found[name] = {key: sources.arrival_times(value)}
    return found


def _settings(table: Mapping[str, Any], parameters: Parameters) -> dict[str, Any]:
    settings = {}
    for written, value in table.items():
        key = written.casefold()
        if key in settings:
            raise InputError(f"[run] has {key} twice, in different letter case")
        if key in NUMERIC_SETTINGS and isinstance(value, str):
            with located(f"[run] {key}:"):
                value = "auto" if value.casefold() == "auto" else parameters.evaluate(value)
                if isinstance(value, Expression):
                    raise InputError(f"must be a fixed number, not {value!r:.60}")
        settings[key] = value
    return settings


def _limits(table: Mapping[str, Any], parameters: Parameters) -> Limits:
    known = attrs.fields_dict(Limits)
    values = {}
    with located("[limits]"):
        for name, value in table.items():
            if name not in known:
                raise InputError(f"has no setting {quoted(name)}. {suggest(name, known)}")
            values[name] = whole(value, name, parameters)
        return Limits(**values)
