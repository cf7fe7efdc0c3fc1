"""Unbatch: the members of a batch on their own again."""

import attrs

from actorsim.model.about import About, Metric
from actorsim.model.declarations import Port
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import shipped
from actorsim.parts.cores.batching import Unpacker


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Unbatch(Receiver):
    """Sends on the members of each batch, in the order in which they came."""

    to: Port | None = None
    """Where the members go."""

    __about__ = About(
        metrics=[Metric("count", "count", "Members sent on")],
        flows={"to": "count"},
        theory="other",
    )

    _core = Unpacker
