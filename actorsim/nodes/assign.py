"""Assign: new labels for the customers who pass."""

import attrs

from actorsim.errors import InputError
from actorsim.model.about import About
from actorsim.model.declarations import Port
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.generator import Attributes, Kind, Priority, check_labels
from actorsim.nodes.process import shipped
from actorsim.parts.cores.labelling import Relabeller


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Assign(Receiver):
    """Changes the kind, priority or attributes of the customers who pass, in no time."""

    kind: Kind = None
    """The new kind: a word, a table of probabilities by kind, or a distribution of words."""
    priority: Priority = None
    """The new priority: a number, a distribution, or a table by (new) kind."""
    attributes: Attributes = None
    """Attributes to set, by name: text, numbers, distributions, tables by (new) kind."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[metrics.PASSED],
        arrivals="count",
        flows={"to": "count"},
        theory="relabel",
    )

    _core = Relabeller
    _relays = True

    def _check(self) -> None:
        if self.kind is None and self.priority is None and not self.attributes:
            raise InputError("changes nothing. Give kind, priority or attributes.")
        check_labels(self)
