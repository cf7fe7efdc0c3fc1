"""Compile the hot modules, or none of them. Everything else is in pyproject.toml."""

import hashlib
import os
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for mypy; the C types are in the .pxd files
    "infer_types": True,
}
FLAGS = [
    "-O2",
    "-g0",
    "-ffp-contract=off",  # a fused multiply-add rounds unlike Python, and the builds must agree
    "-fno-tree-vectorize",  # a wide load of counters that were just stored singly stalls
    "-finline-limit=1500",  # reference counting makes short methods look long
]
JOBS = min(os.cpu_count() or 1, 8)


def hot_sources() -> list[Path]:
    """Every module with a .pxd beside it, but `native`, whose .pxd replaces it."""
    typed = [pxd.with_suffix(".py") for pxd in Path("actorsim").glob("*/**/*.pxd")]
    return sorted([*typed, *Path("actorsim").rglob("*.pyx")])


class BuildAllOrNone(build_ext):
    """Compiled modules share C layouts, so a partial build would not even import."""

    def run(self) -> None:
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            if os.environ.get("ACTORSIM_BUILD") == "compiled":
                raise
            print(f"actorsim: not compiled, so it will run slower: {error}", file=sys.stderr)
            for extension in self.extensions:
                relative = self.get_ext_filename(extension.name)
                Path(self.build_lib, relative).unlink(missing_ok=True)
                if self.editable_mode:
                    Path(relative).unlink(missing_ok=True)
            self.extensions = []

    def build_extensions(self) -> None:
        self.parallel = JOBS
        msvc = self.compiler.compiler_type == "msvc"
        for extension in self.extensions:
            extension.extra_compile_args = ["/fp:precise"] if msvc else FLAGS
        super().build_extensions()


def extensions() -> list[Extension]:
    if os.environ.get("ACTORSIM_BUILD") == "python":
        return []
    from Cython.Build import cythonize

    sources = hot_sources()
    inputs = sorted([*sources, *Path("actorsim").rglob("*.pxd")])
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest()
    modules = []
    for source in sources:
        module = Extension(".".join(source.with_suffix("").parts), [source.as_posix()])
        if source.suffix == ".pyx":  # carries the digest by which the tests spot a stale build
            module.define_macros.append(("SOURCE_DIGEST", f"0x{digest[:15]}"))
            module.depends = [path.as_posix() for path in inputs]
        modules.append(module)
    return cythonize(
        modules, build_dir="build/c", compiler_directives=DIRECTIVES, nthreads=JOBS, quiet=True
    )


if __name__ == "__main__":
    setup(
        packages=[*find_packages(include=["actorsim*"]), "actorsim.library"],
        package_dir={"actorsim": "actorsim", "actorsim.library": "library"},
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildAllOrNone},
    )
