"""A template that is made of other templates."""

from typing import TYPE_CHECKING

from actorsim.errors import InputError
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
