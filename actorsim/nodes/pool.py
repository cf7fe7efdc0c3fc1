"""The Pool: something that a customer holds across several nodes."""

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Count
from actorsim.nodes import metrics
from actorsim.nodes.builtin import BuiltIn, guard_fields
from actorsim.nodes.process import Process, shipped
from actorsim.parts.cores.pooling import Stock


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Pool(BuiltIn):
    """A number of like resources, such as beds, which customers get at an Acquire node.

    They come back at a Release node, or when their holder leaves the network.
    """

    size: Count
    """How many there are."""
    discipline: Literal["fifo", "priority"] = "fifo"
    """Who gets the next. No one passes a customer who needs more than is free."""

    __about__ = About(
        metrics=[
            attrs.evolve(metrics.UTILISATION, meaning="The share of the resources in use"),
            metrics.WAIT,
            metrics.QUEUE_LENGTH,
            Metric("granted", "count", "Requests that were met"),
            Metric("held", "tally", "Time from getting to giving back", unit="time", plot="never"),
            Metric("in_use", "level", "Resources held", plot="first"),
        ],
        levels=["in_use", "queue_length"],
        theory="pool",
    )

    _core = Stock

    @on("acquire", "release")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _exits(self) -> Sequence[str | None]:
        return []


def pool_named(nodes: Mapping[str, Process], name: str) -> Pool:
    """Return the Pool that a port names."""
    pool = nodes[name]
    if not isinstance(pool, Pool):
        raise InputError(f"pool: {name} is a {type(pool).__name__}, not a Pool")
    return pool
