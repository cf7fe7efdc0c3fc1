"""`actorsim trace`: show, count, explain, draw or export what a trace holds."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from actorsim.cli.outputs import check_outputs
from actorsim.cli.terminal import say
from actorsim.cli.trace_options import filter_options
from actorsim.errors import InputError
from actorsim.files import write_atomically
from actorsim.text import format_time, printable
from actorsim.tracing import Trace, format_events
from actorsim.tracing.chart import MOST_EVENTS, Chart
from actorsim.tracing.events import Event
from actorsim.tracing.journey import format_visits
from actorsim.tracing.lines import format_summary, wants_colour
from actorsim.tracing.perfetto import Timeline
from actorsim.tracing.trace import DEPTH

_NOTHING = "Nothing in the trace matches."


@click.command("trace")
@click.argument("path", metavar="FILE")
@filter_options()
@click.option(
    "--customer", type=click.IntRange(min=0), metavar="N", help="Tell this customer's journey."
)
@click.option("--why", metavar="ID", help='Follow the causes back from a signal, or from "last".')
@click.option(
    "--depth",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"How many causes --why follows.  [default: {DEPTH}]",
)
@click.option("--summary", is_flag=True, help="Count the signals by sender, receiver and name.")
@click.option("--chart", metavar="FILE", help="Draw a sequence chart as FILE.svg or FILE.html.")
@click.option("--perfetto", metavar="FILE", help="Write a timeline for Perfetto as FILE.json.")
def command(
    path: str,
    why: str | None,
    depth: int | None,
    summary: bool,
    chart: str | None,
    perfetto: str | None,
    **filters: Any,
) -> None:
    """Show the signals in a trace, which "actorsim run --trace FILE" writes."""
    filtered = any(value not in (None, ()) for value in filters.values())
    if why is not None and (filtered or summary):
        raise InputError("--why follows one chain wherever it leads: drop the filters or --summary")
    if why is None and depth is not None:
        raise InputError("--depth is the number of causes that --why follows, so it needs --why")
    if summary and chart is not None:
        raise InputError("give --summary or --chart, not both")
    if chart is not None and Path(chart).suffix.casefold() not in (".svg", ".html", ".htm"):
        raise InputError(f'--chart writes FILE.svg or FILE.html, not "{chart}"')
    if perfetto is not None and (summary or chart is not None or why is not None):
        raise InputError("--perfetto takes the filters, but not --summary, --chart or --why")
    check_outputs({"--chart": chart, "--perfetto": perfetto}, {Path(path): "the trace"})
    trace = Trace(path)
    if perfetto is not None:
        _export(trace, trace.events(**filters), path, perfetto)
    elif why is not None:
        _explain(trace, _signal_id(trace, why), DEPTH if depth is None else depth, path, chart)
    elif summary:
        counts = trace.summary(**filters)
        print(format_summary(counts)) if counts else say(_NOTHING)
    elif chart is not None:
        _draw(trace, trace.events(**filters), path, chart)
    elif filters["customer"] is not None:
        _follow(trace, filters)
    elif not show(trace.events(**filters)):
        say(_NOTHING)


def show(events: Iterable[Event], indent: str = "") -> bool:
    """Print events as aligned lines, and tell whether there were any."""
    line = None
    for line in format_events(events, colour=wants_colour(sys.stdout)):
        sys.stdout.write(f"{indent}{line}\n")
    return line is not None


def _signal_id(trace: Trace, text: str) -> int:
    if text.casefold() == "last":
        return int(trace.last()["id"])
    digits = text.removeprefix("#")
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20):
        raise InputError(f'--why needs a number from the column "id", or "last", not "{text}"')
    return int(digits)


def _explain(trace: Trace, signal_id: int, depth: int, path: str, chart: str | None) -> None:
    if chart is not None:
        _draw(trace, reversed(trace.why(signal_id, min(depth, MOST_EVENTS - 1))), path, chart)
        return
    beyond = None

    def chain() -> Iterable[Event]:
        nonlocal beyond
        for distance, event in enumerate(trace.causes(signal_id)):
            yield event
            if distance == depth:
                beyond = event["cause"]
                return

    show(chain())
    if beyond is not None:
        sys.stdout.flush()
        say(f"The chain goes on at signal {beyond}. --depth N follows it further.")


def _follow(trace: Trace, filters: dict[str, Any]) -> None:
    customer = filters["customer"]
    visits = trace.visits(customer)
    if show(trace.events(**filters)):
        print()
    print(f"Customer {customer}")
    for line in format_visits(visits):
        print(line)


def _draw(trace: Trace, events: Iterable[Event], source: str, path: str) -> None:
    chart = Chart(events, trace.header.get("processes", ()), MOST_EVENTS)
    if not chart.events:
        raise InputError(f"nothing in {source} matches, so there is nothing to draw")
    as_image = Path(path).suffix.casefold() == ".svg"
    with write_atomically(path) as file:
        file.write(chart.svg() if as_image else chart.page(f"Signals in {Path(source).name}"))
    first, last = (format_time(chart.events[end]["time"]) for end in (0, -1))
    print(f"Wrote {printable(path)}: {len(chart.events)} events, from t={first} to t={last}.")
    if chart.shortened:
        say("warning: the chart is full. Choose a part with --from, --to, --process or --signal.")


def _export(trace: Trace, events: Iterable[Event], source: str, path: str) -> None:
    timeline = Timeline(trace.header, trace.last())
    with write_atomically(path) as file:
        timeline.write(events, file)
        if not timeline.signals:
            raise InputError(f"no signal in {source} matches, so there is nothing to export")
    print(
        f"Wrote {printable(path)}: {timeline.signals:,} signals and {timeline.services:,} "
        f"services. A unit of time shows as {timeline.unit}. Open it at https://ui.perfetto.dev."
    )
