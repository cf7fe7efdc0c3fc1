"""The Sink: where customers leave."""

import attrs

from actorsim.model.about import About, Metric
from actorsim.nodes.builtin import Receiver
from actorsim.nodes.process import shipped
from actorsim.parts.cores.ends import Drain


@shipped
@attrs.define(kw_only=True)
class Sink(Receiver):
    """Counts the customers who leave the network here, and the time since they were made."""

    __about__ = About(
        metrics=[
            Metric("count", "count", "Customers who left here", better="more"),
            Metric(
                "lifetime",
                "tally",
                "Time since the customer was made",
                unit="time",
                headline=6,
                better="less",
                plot="first",
            ),
        ],
        arrivals="count",
        role="sink",
        picture="rounded",
        theory="pass",
    )

    _core = Drain
