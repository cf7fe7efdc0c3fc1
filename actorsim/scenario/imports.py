"""Running the Python files and modules that a scenario lists under `imports`."""

import importlib
import importlib.util
import sys
import sysconfig
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from actorsim.errors import InputError
from actorsim.experiment.workers.pickling import is_users_file
from actorsim.scenario.decoding import decode, locate, read_bytes
from actorsim.scenario.messages import located, quoted

_MAX_MEGABYTES = 4
_MARK = "__actorsim_scenario__"


def import_all(entries: Sequence[str], folder: Path) -> tuple[list[ModuleType], list[Path]]:
    """Import each entry. Return the modules, and every file of the user's own that was run."""
    if not entries:
        return [], []
    import cloudpickle

    _forget_earlier_imports()
    folder = folder.resolve()
    before = set(sys.modules)
    modules: list[ModuleType] = []
    folders = {folder}
    try:
        for entry in entries:
            with located(f"imports {quoted(entry)}:"):
                if entry.casefold().endswith(".py") or "/" in entry or "\\" in entry:
                    path = locate(folder, entry)
                    module = _import_file(path)
                    folders.add(path.resolve().parent)
                else:
                    module = _import_module(entry, folder)
            if module not in modules:
                modules.append(module)
    finally:
        beside = [
            module
            for name in sorted(set(sys.modules) - before)
            if (file := _own_file(module := sys.modules[name]))
            and any(map(file.is_relative_to, folders))
        ]
        for module in beside:
            setattr(module, _MARK, True)
    # A worker, perhaps on another machine, has no copy of these files to import.
    files = {}
    for module in (*modules, *beside):
        if file := _own_file(module):
            cloudpickle.register_pickle_by_value(module)
            files[file] = module
    return modules, list(files)


def _forget_earlier_imports() -> None:
    # Otherwise an edited file, or its namesake beside another scenario, would never be read.
    import cloudpickle

    for name, module in list(sys.modules.items()):
        if type(module) is ModuleType and _MARK in vars(module):
            if name in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.unregister_pickle_by_value(module)
            del sys.modules[name]
    importlib.invalidate_caches()


def _own_file(module: object) -> Path | None:
    """Return the source of a module, unless it is part of the installation."""
    if type(module) is not ModuleType or module.__name__.partition(".")[0] == "actorsim":
        return None
    file = Path(vars(module).get("__file__") or "").resolve()
    return file if is_users_file(str(file)) else None


def _import_file(path: Path) -> ModuleType:
    content = read_bytes(path, _MAX_MEGABYTES, "Put data in a data file.")
    try:
        source = importlib.util.decode_source(content)
    except (SyntaxError, UnicodeError, LookupError):
        source = decode(content).text
    path = path.resolve()
    name = path.stem.replace(".", "_")
    # A file called queue.py must not take the place of Python's own.
    while _is_taken(name, path):
        name += "_"
    if name in sys.modules:
        return sys.modules[name]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        with _running_code_in(path.parent):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except BaseException:
        sys.modules.pop(name, None)
        raise
    return module


def _is_taken(name: str, path: Path) -> bool:
    if name in sys.modules:
        return _own_file(sys.modules[name]) != path
    spec = importlib.util.find_spec(name)
    return spec is not None and spec.origin is not None and Path(spec.origin).resolve() != path


def _import_module(name: str, folder: Path) -> ModuleType:
    if not all(part.isidentifier() for part in name.split(".")):
        raise InputError("is neither a file that ends in .py nor the name of a module")
    if (folder / f"{name}.py").is_file():
        return _import_file(folder / f"{name}.py")
    with _running_code_in(folder, name):
        return importlib.import_module(name)


@contextmanager
def _running_code_in(folder: Path, module: str = "") -> Iterator[None]:
    # Last on the path, so that a neighbouring file hides no installed module. No bytecode is kept:
    # Python would take it for current after an edit within the same second.
    sys.path.append(str(folder))
    kept, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise InputError("there is no such module, installed or beside the scenario") from None
        raise InputError(f"failed:\n{_users_part(error)}") from error
    finally:
        sys.dont_write_bytecode = kept
        if str(folder) in sys.path:
            del sys.path[-1 - sys.path[::-1].index(str(folder))]


def _users_part(error: BaseException) -> str:
    package = str(Path(__file__).parents[1])
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((package, "<", sysconfig.get_path("stdlib")))
    ]
    lines = traceback.format_list(frames[-10:]) + traceback.format_exception_only(error)
    return "".join(lines).rstrip()
