"""The metrics that several types report. A type lists its own in its `__about__`."""

from actorsim.model.about import Metric

ARRIVED = Metric("arrived", "count", "Customers who came", show_kinds=False)
SERVED = Metric("served", "count", "Customers who were served and have left", better="more")
PASSED = Metric("count", "count", "Customers who passed")
REJECTED = Metric(
    "rejected",
    "count",
    "Customers who found no room",
    better="less",
    show="unless zero",
    show_kinds=False,
    only_with=("capacity", "waiting_room"),
    never_with="when_full=block",
)
BALKED = Metric(
    "balked",
    "count",
    "Customers who chose not to join",
    better="less",
    show="unless zero",
    show_kinds=False,
    only_with="balk_at",
)
RENEGED = Metric(
    "reneged",
    "count",
    "Customers whose patience ran out",
    better="less",
    show="unless zero",
    show_kinds=False,
    only_with="patience",
)
INSIDE = Metric(
    "inside", "count", "Customers still there at the end", show="unless zero", show_kinds=False
)
LOSS = Metric(
    "loss",
    "ratio",
    "The share of arrivals who were rejected",
    unit="of arrivals",
    ratio_of=("rejected", "arrived"),
    headline=4,
    better="less",
    show="unless zero",
    only_with=("capacity", "waiting_room"),
    never_with="when_full=block",
)
ABANDONMENT = Metric(
    "abandonment",
    "ratio",
    "The share of arrivals who reneged",
    unit="of arrivals",
    ratio_of=("reneged", "arrived"),
    headline=5,
    better="less",
    show="unless zero",
    only_with="patience",
)
THROUGHPUT = Metric(
    "throughput",
    "ratio",
    "Customers served per unit of time",
    unit="per time",
    better="more",
    show_kinds=False,
)
UTILISATION = Metric(
    "utilisation", "ratio", "Time serving over time staffed", unit="of the time", headline=3
)
WAIT = Metric(
    "wait",
    "tally",
    "Time in line",
    unit="time",
    headline=2,
    better="less",
    show_also=("p95", "max"),
    plot="first",
    only_with=("servers", "shifts", "needs"),
    never_with=("discipline=sharing", "waiting_room=0", "capacity=servers"),
)
RENEGED_WAIT = Metric(
    "reneged_wait",
    "tally",
    "Time in line of those who reneged",
    unit="time",
    show="unless zero",
    show_kinds=False,
    plot="never",
)
SOJOURN = Metric(
    "sojourn", "tally", "Time from arriving to leaving", unit="time", better="less", plot="first"
)
BLOCKED = Metric(
    "blocked",
    "tally",
    "Time from the end of service to leaving",
    unit="time",
    better="less",
    show="unless zero",
    show_kinds=False,
    plot="never",
)
BUSY_PERIOD = Metric(
    "busy_period",
    "tally",
    "Time from an arrival at the empty node until it is empty again",
    unit="time",
    show="on request",
    plot="never",
)
QUEUE_LENGTH = Metric(
    "queue_length",
    "level",
    "Customers waiting",
    unit="customers",
    better="less",
    show_kinds=False,
    show_also="max",
    plot="first",
    only_with=("servers", "shifts", "needs"),
    never_with=("discipline=sharing", "waiting_room=0", "capacity=servers"),
)
IN_SYSTEM = Metric(
    "in_system", "level", "Customers in the node", unit="customers", show_kinds=False, plot="first"
)
HELD_BACK = Metric("held_back", "level", "Customers who wait upstream for room here", better="less")
BREAKDOWNS = Metric("breakdowns", "count", "Failures of a server", better="less")
DOWN = Metric("down", "level", "Servers that are broken", better="less", plot="never")
SETUPS = Metric("setups", "count", "Changes of a server to another kind", better="less")
SETUP = Metric("setup", "tally", "The time of one setup", unit="time", plot="never")

PASSAGE = (ARRIVED, SERVED, INSIDE, THROUGHPUT)
"""The flow through a node that loses no one."""
OUTCOMES = (ARRIVED, SERVED, REJECTED, BALKED, RENEGED)
BALANCE = (INSIDE, LOSS, ABANDONMENT, THROUGHPUT)
"""With OUTCOMES, the flow through a node that may lose customers."""
UPKEEP = (BREAKDOWNS, DOWN, SETUPS, SETUP)
"""What keeps servers from their work."""
OF_A_LINE = (*PASSAGE, WAIT, QUEUE_LENGTH, IN_SYSTEM)
"""What a node reports at which customers only wait."""
