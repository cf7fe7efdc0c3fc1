"""The Fork: one customer as several parts."""

from collections.abc import Sequence

import attrs

from actorsim.errors import InputError
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Port
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import shipped
from actorsim.parts.cores.forking import Splitter


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Fork(Receiver):
    """Sends a part of each customer every way at once.

    A part is a new customer with the kind, priority, attributes and age of the whole.
    """

    to: Sequence[Port]
    """The branches."""

    __about__ = About(
        metrics=[Metric("count", "count", "Customers split")],
        arrivals="count",
        flows={"to": "count"},
        theory="fork",
    )

    _core = Splitter

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one node")

    def _exits(self) -> Sequence[str | None]:
        return self.to
