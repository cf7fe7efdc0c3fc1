"""`actorsim diff`: find the first delivery at which two traces part."""

import click

from actorsim.cli.trace import show
from actorsim.text import printable
from actorsim.tracing import Trace
from actorsim.tracing.lines import show_value

_CAUSES = 3
_RUN_FACTS = ("version", "seed", "replication", "parameters", "filters")


@click.command("diff")
@click.argument("a")
@click.argument("b")
@click.option(
    "--context",
    type=click.IntRange(0, 100_000),
    metavar="N",
    default=10,
    show_default=True,
    help="How many of the shared deliveries to show.",
)
def command(a: str, b: str, context: int) -> None:
    """Find where two traces part. The exit status is 1 if they do, as with diff."""
    first, second = Trace(a), Trace(b)
    difference = first.diff(second, context)
    if difference is None:
        print("The traces hold the same deliveries.")
        return
    how = "where one of them ends"
    if difference.a and difference.b:
        how = "in " + ", ".join(difference.fields)
    print(f"The traces part at delivery {difference.delivery}, {how}.")
    for key in _RUN_FACTS:
        left, right = first.header.get(key), second.header.get(key)
        if left != right:
            print(printable(f"They differ in {key}: {show_value(left)} and {show_value(right)}."))
    if difference.before:
        print("\nUp to there, both have:")
        show(difference.before, "  ")
    for path, trace, event in ((a, first, difference.a), (b, second, difference.b)):
        if event is None:
            print(f"\nThen {printable(path)} ends.")
            continue
        causes = [] if trace.header.get("filters") else trace.why(event["id"], _CAUSES)[1:]
        print(f"\nThen {printable(path)} has{', with its causes below it' if causes else ''}:")
        show([event, *causes], "  ")
    click.get_current_context().exit(1)
