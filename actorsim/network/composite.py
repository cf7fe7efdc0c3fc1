"""A template that is made of other templates."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from actorsim.errors import InputError
from actorsim.model.annotations import fields_of
from actorsim.model.declarations import Wire
from actorsim.model.distributions import Distribution
from actorsim.nodes import Template

if TYPE_CHECKING:
    from actorsim.network.network import Network


class Composite(Template):
    """A named group of nodes. Declare its parameters under `@attrs.define`, and write `build`."""

    def build(self, net: "Network") -> str | None:
        """Add the parts to `net`. Customers enter at the first, or at one whose name is returned.

        A name in a part's port means another part. The composite's own ports, such as `self.to`,
        lead outside.
        """
        raise InputError(f"{type(self).__name__} needs a method build(self, net)")

    def least_nodes(self) -> int:
        """Say how many nodes `build` makes at least, so that too many are refused unbuilt."""
        return 1

    def _shaping(self) -> list[Any]:
        """List the values that the number of its nodes may depend on."""
        return [getattr(self, field.name) for field in fields_of(type(self))]


def least_nodes(composite: Composite) -> int:
    """Ask a composite for its size, unless the name of that method is one of its parameters."""
    hook = composite.least_nodes
    return max(hook(), 1) if callable(hook) else 1


def likeness(value: Any) -> Any:
    """Return a key that composites share if they differ in no more than where their ports lead."""
    if isinstance(value, Wire):
        return Wire
    if isinstance(value, str | int | float | None):
        return type(value), value
    if isinstance(value, Composite):
        return type(value), likeness(value._shaping())
    if isinstance(value, Template):
        return type(value), likeness([getattr(value, x.name) for x in fields_of(type(value))])
    if isinstance(value, Distribution):
        return repr(value)
    if isinstance(value, Mapping):
        return likeness(list(value.items()))
    return tuple(map(likeness, value)) if isinstance(value, list | tuple) else id(value)
