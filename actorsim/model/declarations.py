"""The annotations that say what a parameter is."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, ClassVar

import attrs

from actorsim.model.distributions import Distribution


class Template:
    """Whatever `Network.add` takes: a Process or a Composite."""

    __slots__ = ()
    _built_in: ClassVar[bool] = False
    _shipped: ClassVar[type[Any]] = object
    """The nearest class, this one or a base, that comes with actorsim."""

    def _check(self) -> None:
        """Refuse parameters that make no sense together."""


def is_shipped(cls: type) -> bool:
    """Tell whether a process type comes with actorsim, unlike a user's subclass of it."""
    return getattr(cls, "_shipped", None) is cls


def shipped_base(cls: type) -> type:
    """Return the nearest class, this one or a base, that comes with actorsim."""
    return getattr(cls, "_shipped", object)


class Default(int):
    """A default that can be told from the same number, given by a user."""


class Wire(str):
    """The name in a port, which remembers the composite that it was written in."""

    scope: str = ""
    parts: tuple[str, ...] = ()
    """Once resolved, if it named a composite: all the nodes of that."""


@attrs.frozen
class Meaning:
    """Narrows a type: how the catalogue calls it, and the bounds of its numbers."""

    name: str
    least: float | None = None
    whole: bool = False
    infinite: bool = False


PORT = Meaning("port")
DURATION = Meaning("duration", least=0)
CONDITION = Meaning("condition")
AWAITED = Meaning("condition, not random")
ARGUMENT = Meaning("value")

Port = Annotated[str, PORT]
"""The name of the node that an output leads to."""
Duration = Annotated[Distribution | float, DURATION]
"""A length of time: a number, or a distribution that can't go negative."""
Amount = Annotated[Distribution | float, Meaning("amount", least=0)]
"""A number from 0, whole or not, or a distribution or expression that gives one."""
Number = Annotated[Distribution | float, Meaning("number or distribution")]
Condition = Annotated[Distribution | bool, CONDITION]
"""An expression that is true or false."""
AwaitedCondition = Annotated[Distribution | bool, AWAITED]
"""A condition that customers wait for, so the time at which it turns must be foreseeable."""
Argument = Annotated[Any, ARGUMENT]
"""A parameter of a template in a scenario file, which is read like one of [parameters]."""

Patience = Annotated[Distribution | float, Meaning("duration or inf", least=0, infinite=True)]
Quantity = Annotated[Distribution | int, Meaning("count or distribution", least=0, whole=True)]
Time = Annotated[float, Meaning("time", least=0)]
Deadline = Annotated[float, Meaning("time or inf", least=0, infinite=True)]
Share = Annotated[float, Meaning("probability", least=0)]
Count = Annotated[int, Meaning("whole number from 1", least=1, whole=True)]
Size = Annotated[float, Meaning("whole number from 1, or inf", least=1, whole=True, infinite=True)]
Room = Annotated[float, Meaning("whole number from 0, or inf", least=0, whole=True, infinite=True)]
Rate = Annotated[float, Meaning("rate", least=0)]
Staff = Annotated[int, Meaning("whole number from 0", least=0, whole=True)]

Evaluate = Callable[[str], Any]


def names_in(port: Any) -> Iterator[str]:
    """Yield the names in a port, which may be a list or a table of them."""
    if isinstance(port, str):
        yield port
    elif isinstance(port, Mapping | list | tuple):
        for member in port.values() if isinstance(port, Mapping) else port:
            yield from names_in(member)
