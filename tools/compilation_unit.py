"""Joins everything marked `@compiled` into one Cython module, `actorsim._compiled`.

In one unit the C compiler can inline any call. Run this file to print the unit's digest.
"""

import hashlib
from graphlib import TopologicalSorter
from pathlib import Path

from c_hints import marks
from c_types import c_name
from sources import ROOT, unit_modules
from translation import Translation

MAIN = "_compiled.pyx"
SUFFIX = ".pxi"  # added to a source's name, and taken off again in the C file's tracebacks
_FIRST = ("actorsim/native.pxi", "actorsim/kernel/footprint.pxi")
_LAST = (
    "actorsim/kernel/compiled_scheduler.pxi",
    "actorsim/model/distributions/shared_generator.pxi",
    "actorsim/network/saved_state.pxi",
)


def unit_files() -> dict[str, str]:
    """Return the text of the unit's files by their names, which mirror those of the sources."""
    needs = {
        module: sorted({*module.needs()} - {module}, key=lambda each: each.name)
        for module in unit_modules()
    }
    modules = list(TopologicalSorter(needs).static_order())
    imports: set[str] = set()
    signals: set[str] = set()
    files = {name: (ROOT / name).read_text("utf-8") for name in _FIRST}
    for module in modules:
        files[module.path + SUFFIX] = "\n".join([*Translation(module, imports, signals).lines, ""])
    files |= {name: (ROOT / name).read_text("utf-8") for name in _LAST}
    files[MAIN] = "\n".join(
        [
            *sorted(imports),
            *(f"cdef object {c_name(module)}" for module in modules),
            *(f'include "{name}"' for name in files),
            *(f'cdef Topic topic_{name} = find_topic("{name}")' for name in sorted(signals)),
            f"# {sorted(marks().items())}",  # so that a change of these makes a new build
            # What is not compiled is looked up in the Python module that it belongs to.
            "def link(name, module):",
            f"    global {', '.join(map(c_name, modules))}",
            *(f'    if name == "{module.name}": {c_name(module)} = module' for module in modules),
            "",
        ]
    )
    return files


def digest(files: dict[str, str]) -> str:
    """Hash the code, so that the tests can tell a stale build. Moved lines don't count."""
    lines = [line for name in sorted(files) for line in files[name].splitlines() if line]
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]


def write_unit(folder: Path) -> bool:
    """Write the unit into a folder, and tell whether it differs from what was there."""
    files = unit_files()
    files[MAIN] += f'DIGEST = "{digest(files)}"\n'
    changed = False
    for name, text in files.items():
        path = folder / name
        if not path.exists() or path.read_text("utf-8") != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
            changed = True
    return changed


if __name__ == "__main__":
    print(digest(unit_files()))
