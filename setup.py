"""Compile the core, if there is a compiler. Everything else is in pyproject.toml."""

import contextlib
import gc
import os
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

sys.path.insert(0, str(Path(__file__).parent / "tools"))

from c_hints import with_hints
from compilation_unit import MAIN, SUFFIX, write_unit

BUILD = os.environ.get("ACTORSIM_BUILD")
UNIT = Path("build", "unit")
SOURCE = (UNIT / MAIN).with_suffix(".c")
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "auto_pickle": False,
    "emit_code_comments": False,
}
FLAGS = [
    "-O2",
    "-g0",
    "-w",  # warnings about generated code help no one
    "-ffp-contract=off",  # a fused multiply-add rounds unlike Python, and the builds must agree
    "-fno-tree-vectorize",  # a wide load of counters that were just stored singly stalls
]
PARALLEL = f"-flto={min(os.cpu_count() or 1, 8)}"  # GCC then optimises one file on several cores


def announce(message: str) -> None:
    """Write to the terminal itself, since pip hides what a build prints."""
    print(message, file=sys.stderr)
    if not sys.stderr.isatty():
        terminal = "CONOUT$" if os.name == "nt" else "/dev/tty"
        with contextlib.suppress(OSError), open(terminal, "w") as output:
            print(f"\n{message}", file=output)


def translate() -> None:
    """Write the unit as C, unless that is up to date."""
    from Cython.Compiler.Main import compile

    if write_unit(UNIT) or not SOURCE.exists():
        SOURCE.unlink(missing_ok=True)
        gc.disable()  # Cython makes no garbage to speak of, and looking for it doubles the time
        with contextlib.chdir(UNIT):  # so that tracebacks name files as the project does
            result = compile(
                MAIN,
                full_module_name="actorsim._compiled",
                compiler_directives=DIRECTIVES,
                output_file="draft.c",
                emit_linenums=False,
                c_line_in_traceback=False,
            )
        if result.num_errors:
            raise SystemExit("actorsim: Cython could not translate the core")
        code = with_hints((UNIT / "draft.c").read_text("utf-8"))
        SOURCE.write_text(code.replace(f'.py{SUFFIX}"', '.py"'), "utf-8")


class BuildIfPossible(build_ext):
    """Without a compiler, the same source runs as plain Python."""

    def run(self) -> None:
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            if BUILD == "compiled":
                raise
            announce(f"actorsim: not compiled, so it will run slower: {error}")
            relative = self.get_ext_filename(self.extensions[0].name)
            Path(self.build_lib, relative).unlink(missing_ok=True)
            if self.editable_mode:
                Path(relative).unlink(missing_ok=True)
            self.extensions = []

    def build_extensions(self) -> None:
        self.try_flags([])  # fails at once where there is no compiler
        announce("actorsim: compiling the core, which takes about a minute")
        translate()
        core = self.extensions[0]
        if self.compiler.compiler_type == "msvc":
            core.extra_compile_args = ["/fp:precise"]
        else:
            with contextlib.suppress(CCompilerError):
                core.extra_link_args = self.try_flags([*FLAGS, PARALLEL])
            core.extra_compile_args = core.extra_link_args or FLAGS
        super().build_extensions()

    def try_flags(self, flags: list[str]) -> list[str]:
        """Build an empty module with some flags, and return them if that works."""
        probe = Path(self.build_temp, "probe.c")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text("#include <Python.h>\n")
        objects = self.compiler.compile([str(probe)], self.build_temp, extra_postargs=flags)
        if flags:
            library = str(probe.with_suffix(".so"))
            self.compiler.link_shared_object(objects, library, extra_postargs=flags)
        return flags

    def get_source_files(self) -> list[str]:
        return []  # the C file is build output, and has no place in a source distribution


if __name__ == "__main__":
    core = Extension("actorsim._compiled", [SOURCE.as_posix()])
    setup(
        packages=[*find_packages(include=["actorsim*"]), "actorsim.library"],
        package_dir={"actorsim": "actorsim", "actorsim.library": "library"},
        ext_modules=[] if BUILD == "python" else [core],
        cmdclass={"build_ext": BuildIfPossible},
    )
