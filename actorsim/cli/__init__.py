"""The `actorsim` command. Each subcommand is the `command` of the module with its name."""

import gc
import importlib.util
import os
import sys
import warnings
from collections.abc import Sequence

import click

from actorsim.cli.terminal import (
    describe_failure,
    is_broken_pipe,
    say,
    show_warning,
    tolerate_any_text,
)
from actorsim.errors import ActorsimError, InputError, suggest

_COMMANDS = (
    "new",
    "fit",
    "validate",
    "check",
    "run",
    "optimise",
    "view",
    "report",
    "draw",
    "step",
    "trace",
    "diff",
    "templates",
    "schema",
)
_WHOLE_PROGRAM = object()  # as against a call of `main` from someone's own


class _Commands(click.Group):
    """Imports a command only when it is asked for, as some need slow libraries."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        cmd_name = "optimise" if cmd_name == "optimize" else cmd_name
        if cmd_name not in _COMMANDS:
            if ctx.resilient_parsing:
                return None
            advice = suggest(cmd_name, _COMMANDS)
            if cmd_name.casefold().endswith(".toml"):
                advice = f'Did you mean "actorsim run {cmd_name}"?'
            ctx.fail(f'There is no command "{cmd_name}". {advice}')
        if importlib.util.find_spec(f"{__name__}.{cmd_name}") is None:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        found = super().resolve_command(ctx, args)
        if ctx.obj is _WHOLE_PROGRAM:
            # Imports make many objects that last, which no collection need ever look at.
            gc.freeze()
            gc.enable()
        return found

    def invoke(self, ctx: click.Context) -> None:
        # Caught here, inside click's own handling, which has other exit statuses for some.
        try:
            super().invoke(ctx)
            sys.stdout.flush()
        except (KeyboardInterrupt, click.Abort) as error:
            say("\n".join(["Interrupted.", *getattr(error, "__notes__", ())]))
            ctx.exit(130)
        except (ActorsimError, OSError, MemoryError) as error:
            if is_broken_pipe(error):
                # The reader, such as `head`, has all it wants. Python flushes once more at exit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(0)
            say(describe_failure(error))
            ctx.exit(2 if isinstance(error, InputError) else 1)


def _print_version(ctx: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from actorsim.native import COMPILED
        from actorsim.version import VERSION

        build = "compiled" if COMPILED else "not compiled, so slower"
        click.echo(f"actorsim {VERSION} ({build}), Python {sys.version.split()[0]}")
        ctx.exit()


@click.group("actorsim", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and whether the build is compiled.",
)
def _actorsim() -> None:
    """Simulate queues, lines and networks.

    To begin: actorsim new shop, then actorsim run shop.toml.
    """


def main(args: Sequence[str] | None = None) -> int:
    """Run a command line, by default the program's own, and return its exit status."""
    if args is None:
        gc.set_threshold(50_000)
        gc.disable()  # until the command is imported
    tolerate_any_text()
    with warnings.catch_warnings():
        warnings.showwarning = show_warning
        try:
            owner = _WHOLE_PROGRAM if args is None else None
            # Our patterns name nodes and metrics. On Windows click would match them to files.
            _actorsim.main(args, prog_name="actorsim", windows_expand_args=False, obj=owner)
        except SystemExit as exit:
            if not isinstance(exit.code, int | None):
                raise
            return exit.code or 0
        finally:
            if args is None:
                gc.enable()
