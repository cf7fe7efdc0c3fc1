"""`actorsim check`: validate a scenario, and show the load on its nodes, without running it."""

from typing import TYPE_CHECKING

import click

from actorsim.cli.options import scenario_options
from actorsim.cli.terminal import say
from actorsim.errors import InputError
from actorsim.text import align, format_number, printable

if TYPE_CHECKING:
    from actorsim.experiment.plan import Design
    from actorsim.scenario import Scenario

_MOST_ROWS = 50


@click.command("check")
@scenario_options
def command(scenario: "Scenario") -> None:
    """Check a scenario without running it, and show each node's offered load."""
    from actorsim.experiment import plan

    designs = plan.make_plan(scenario, {}).designs
    warnings = []
    if scenario.optimise:
        from actorsim.analysis.search.checking import check_table

        warnings = check_table(scenario)
    count = len(designs[0].blueprint.nodes)
    sweep = f", {len(designs):,} points, of which the first is shown" * (len(designs) > 1)
    print(printable(f"{scenario.path} is valid: {count:,} node{'s' * (count != 1)}{sweep}."))
    _show_loads(designs[0])
    for warning in warnings:
        say(f"warning: {warning}")
    try:
        plan.check_ending(designs[0])
    except InputError as error:  # No fault of the file, as --until can settle it.
        say(f"warning: {error}")


def _show_loads(design: "Design") -> None:
    from actorsim.experiment.results.checks import overloads
    from actorsim.experiment.results.table import format_warning

    loads = design.traffic.loads
    busiest = sorted(loads, key=lambda name: -loads[name].load if loads[name].known else 0)
    shown = set(busiest[:_MOST_ROWS])
    rows = [["node", "arrival rate", "mean service", "servers", "offered load", "load", ""]]
    for name, load in loads.items():
        if name in shown:
            figures = (load.rate, load.service, load.servers, load.work, load.load)
            rows.append([name, *map(format_number, figures), load.remark])
    if loads:
        print(f"\n{align(rows, '<>>>>>')}\n")
        if len(loads) > len(shown):
            print(f"These are the {len(shown)} busiest of {len(loads):,}.")
        print(
            "offered load: the servers that the arrivals would keep busy. load: that, per server."
        )
    for warning in overloads(loads):
        say(format_warning(warning))
