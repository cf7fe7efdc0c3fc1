"""The options of `actorsim run` that trace a replication, and the command that replays one."""

import functools
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

from actorsim.cli.options import time_of
from actorsim.errors import InputError, SimulationError
from actorsim.text import command_line

if TYPE_CHECKING:
    from actorsim.tracing import Tracer

Command = Callable[..., None]

# These change only what is written or where it is run, or are given anew in a replay.
_NOT_REPLAYED = (
    *("--trace", "--json", "--record", "--report", "--csv", "--out", "--jobs", "--cluster"),
    *("--seed", "--replications", "--max-replications", "--precision", "--batches"),
)
_COUNT = click.IntRange(min=1)


def filter_options(prefix: str = "") -> Callable[[Command], Command]:
    """Add the four filters, which reach the command as process, signal, start and end."""
    name = prefix.replace("-", "_")
    time = str if prefix else float  # Units need a scenario, and a trace file has none.
    return _all_of(
        click.option(
            f"--{prefix}process",
            f"{name}process",
            metavar="PATTERN",
            multiple=True,
            help="Only signals from or to this process; * and ? are wildcards. May be repeated.",
        ),
        click.option(
            f"--{prefix}signal",
            f"{name}signal",
            metavar="PATTERN",
            multiple=True,
            help="Only signals with this name. May be repeated.",
        ),
        click.option(
            f"--{prefix}from", f"{name}start", type=time, metavar="TIME", help="From this time on."
        ),
        click.option(
            f"--{prefix}to", f"{name}end", type=time, metavar="TIME", help="Up to this time."
        ),
    )


def trace_options(function: Command) -> Command:
    """Add --trace and its companions, and pass them on as `trace`, a Tracer or None.

    It goes below `scenario_options`.
    """

    @functools.wraps(function)
    def with_tracer(*args: Any, trace: str | None, **options: Any) -> None:
        context = click.get_current_context()
        names = [name for name in options if name.startswith("trace_")]
        given = {name.removeprefix("trace_"): options.pop(name) for name in names}
        given = {name: value for name, value in given.items() if value not in (None, ())}
        if trace is None and given:
            flag = next(flag for flag, _ in _given(context) if flag.startswith("--trace-"))
            raise InputError(f"{flag} needs --trace FILE.jsonl, or --trace - for the screen")
        for name, flag in (("start", "--trace-from"), ("end", "--trace-to")):
            if name in given:
                given[name] = time_of(flag, given[name], options["scenario"])
        tracer = None if trace is None else _tracer(context, trace, given)
        try:
            function(*args, trace=tracer, **options)
        except SimulationError as error:
            _advise(context, error)
            raise

    return _all_of(
        click.option(
            "--trace",
            metavar="FILE",
            help="Write one replication's signals to FILE.jsonl or FILE.jsonl.gz; - shows them.",
        ),
        click.option(
            "--trace-replication", type=_COUNT, metavar="N", help="Trace this one, not the first."
        ),
        click.option(
            "--trace-point", type=_COUNT, metavar="N", help="Trace this point of a sweep, from 1."
        ),
        filter_options("trace-"),
    )(with_tracer)


def _all_of(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda function: functools.reduce(lambda f, add: add(f), reversed(options), function)


def _tracer(context: click.Context, path: str, options: dict[str, Any]) -> "Tracer":
    from actorsim.tracing import Tracer

    # Results in JSON must have stdout to themselves.
    to_stderr = path == "-" and any(flag == "--json" for flag, _ in _given(context))
    return Tracer(sys.stderr if to_stderr else path, **options)


def _given(context: click.Context) -> Iterator[tuple[str, str | None]]:
    """Yield what was typed as (flag, value): no flag for an argument, no value for a switch."""
    for parameter in context.command.params:
        name = parameter.name or ""
        if context.get_parameter_source(name) is not click.core.ParameterSource.COMMANDLINE:
            continue
        value = context.params[name]
        if not isinstance(parameter, click.Option):
            yield "", str(value)
        elif parameter.is_flag:
            yield max((not value and parameter.secondary_opts) or parameter.opts, key=len), None
        else:
            for each in value if parameter.multiple else [value]:
                yield max(parameter.opts, key=len), str(each)


def _advise(context: click.Context, error: SimulationError) -> None:
    from actorsim.tracing import failure

    failure.strip_annotations(error)
    if error.replication is None:
        return
    words = ["actorsim", "run"]
    for flag, value in sorted(_given(context), key=lambda pair: bool(pair[0])):
        if not flag.startswith(_NOT_REPLAYED):
            words += [word for word in (flag or None, value) if word is not None]
    # A pilot run has a seed and a number of replications of its own.
    words += ["--seed", str(error.seed), "--replications", str(error.replication)]
    words += ["--trace", failure.REPLAY_FILE, "--trace-replication", str(error.replication)]
    if error.point is not None:
        words += ["--trace-point", str(error.point)]
    failure.add_replay_command(error, command_line(words))
