"""Release: where a customer gives resources back."""

from collections.abc import Mapping, Sequence

import attrs

from actorsim.model.about import About
from actorsim.model.declarations import Port
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.pool import pool_named
from actorsim.nodes.process import Process, shipped
from actorsim.parts.cores.pooling import Returner


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Release(Receiver):
    """Gives back all that a passing customer holds of a Pool."""

    pool: Port
    """The Pool."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[metrics.PASSED],
        arrivals="count",
        flows={"to": "count"},
        references="pool",
        theory="pass",
    )

    _core = Returner
    _relays = True

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        pool_named(nodes, self.pool)
