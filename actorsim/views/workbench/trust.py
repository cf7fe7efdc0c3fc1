"""Building a scenario from the page's text, which may do no more than the file on disk does."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from actorsim.errors import InputError
from actorsim.scenario.decoding import file_guard
from actorsim.scenario.document import parse_document
from actorsim.scenario.loader import Scenario, load_document
from actorsim.scenario.messages import quoted
from actorsim.views.workbench.source import Source, normalised

_ADVICE = "Add it to the file in an editor."


def load_text(source: Source, text: str, values: Mapping[str, str]) -> Scenario:
    """Refuse imports, and files outside the folder, that the file on disk does not have."""
    document = parse_document(normalised(text))
    for entry in document.imports:
        if not source.allow_imports:
            raise InputError(f"imports {quoted(entry)}, and imports are switched off")
        if entry not in _imports(source):
            raise InputError(
                f"imports {quoted(entry)} can't be added here, since it would run code. {_ADVICE}"
            )
    if text == source.text and values == source.values:
        return load_document(document, source.path, values)
    confinement = _Confinement(source)
    with _guarded(confinement.check):
        scenario = load_document(document, source.path, values)
    # A parameter that can't be worked out passes for plain words, and its error is swallowed.
    if confinement.refusal:
        raise InputError(confinement.refusal)
    return scenario


class _Confinement:
    def __init__(self, source: Source) -> None:
        self.refusal = ""
        self._source = source
        self._folder = source.path.parent.resolve()
        self._named: list[Path] | None = None

    def check(self, path: Path) -> None:
        real = _real(path)
        if real.is_relative_to(self._folder):
            return
        if self._named is None:
            self._named = _files(self._source)
        if real not in self._named:
            self.refusal = (
                f"{quoted(path.name)} is outside the scenario's folder, so it can't be added "
                f"here. {_ADVICE}"
            )
            raise InputError(self.refusal)


def _imports(source: Source) -> list[str]:
    try:
        return parse_document(source.text).imports
    except InputError:
        return []


def _files(source: Source) -> list[Path]:
    """List the files that the scenario on disk names, up to its first error."""
    named: list[Path] = []
    with contextlib.suppress(InputError), _guarded(lambda path: named.append(_real(path))):
        document = parse_document(source.text)
        if source.allow_imports or not document.imports:
            load_document(document, source.path, source.values)
    return named


def _real(path: Path) -> Path:
    try:
        return path.resolve()
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"{quoted(path.name)} is not a possible file name") from None


@contextlib.contextmanager
def _guarded(guard: Callable[[Path], None]) -> Iterator[None]:
    token = file_guard.set(guard)
    try:
        yield
    finally:
        file_guard.reset(token)
