"""Drawing for a customer, and finding the stream that a distribution belongs to."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from actorsim.errors import SimulationError, suggest
from actorsim.model.distributions import Attribute, Distribution, Sequence, as_distribution
from actorsim.model.distributions.streams import Stream, Streams
from actorsim.parts.customer import Customer

_MOST_LOOSE = 16  # distributions made up in a handler that get a stream of their own


def for_kind(table: Any, name: str, customer: Customer) -> Any:
    """Look a customer up in a table by kind, where "*" stands for every other kind."""
    found = table.get(customer.label)
    if found is not None or customer.label in table:
        return found
    if "*" in table:
        return table["*"]
    kind = "no kind" if customer.label is None else f'the kind "{customer.label}"'
    raise SimulationError(
        f'customer {customer.id} has {kind}, which the table "{name}" lacks. Add it, or "*" for '
        f"all other kinds. {suggest(customer.label, table)}"
    )


def own_value(customer: Customer, name: str) -> Any:
    """Return one of a customer's attributes."""
    if customer.extras is None or name not in customer.extras:
        hint = suggest(name, customer.extras or ())
        raise SimulationError(f'customer {customer.id} has no attribute "{name}". {hint}'.rstrip())
    return customer.extras[name]


class Draws:
    """The values of one parameter: a distribution, a customer's attribute, or a table by kind."""

    def __init__(self, streams: Streams, name: str, source: Any) -> None:
        self.name = name
        self.stream: Stream | None = None
        self.table: dict[str, Draws] | None = None
        self.source = source
        if isinstance(source, dict):
            self.table = {kind: Draws(streams, f"{name}[{kind}]", source[kind]) for kind in source}
        elif not isinstance(source, (Attribute, str)):
            self.stream = streams.stream(name, source)

    def duration(self, customer: Customer) -> float:
        """Draw a length of time."""
        if self.stream is not None:
            return self.stream.draw()
        if self.table is not None:
            draws = for_kind(self.table, self.name, customer)
            return draws.duration(customer)  # type: ignore[no-any-return]
        return as_duration(self.value(customer), f"{self.source!r} of customer {customer.id}")

    def value(self, customer: Customer) -> Any:
        """Draw a number or a word."""
        if self.stream is not None:
            return self.stream.draw_value()
        if self.table is not None:
            draws = for_kind(self.table, self.name, customer)
            return draws.value(customer)
        if isinstance(self.source, str):
            return self.source
        return own_value(customer, self.source.name)


def as_duration(value: Any, what: str) -> float:
    """Check a length of time that came from a user's data or code."""
    if (type(value) is float or isinstance(value, Real)) and float(value) >= 0.0:
        return float(value)
    raise SimulationError(f"{what} must be a length of time, 0 or more, not {value!r:.60}")


class Drawer:
    """Serves `Process.draw`: a distribution in a field draws from that field's stream."""

    def __init__(self, streams: Streams) -> None:
        self.streams = streams
        self.known: list[Stream] = []
        self.loose: dict[Distribution, Stream] = {}

    def draw(self, process: Any, spawned: bool, source: Any, customer: Any) -> Any:
        for stream in self.known:
            if stream.distribution is source:
                return stream.draw_value()
        if type(source) is float or type(source) is int:
            return source
        if isinstance(source, Distribution) and not isinstance(source, Attribute):
            return self._draw_new(process, spawned, source)
        if isinstance(source, Real):
            return source
        if isinstance(source, (Attribute, Mapping)):
            if not isinstance(customer, Customer):
                raise SimulationError(f"to draw from {source!r:.60}, give the customer too")
            if isinstance(source, Attribute):
                return own_value(customer, source.name)
            return self.draw(
                process, spawned, for_kind(dict(source), "to draw from", customer), customer
            )
        return self._draw_new(process, spawned, source)

    def _draw_new(self, process: Any, spawned: bool, source: Any) -> Any:
        distribution = as_distribution(source)
        name = _field_of(process, source)
        if name is None or (spawned and isinstance(distribution, Sequence)):
            return self._draw_loose(distribution)
        if spawned:
            name = f"{type(process).__name__}.{name}"
        stream = self.streams.stream(name, distribution)
        if len(self.known) < _MOST_LOOSE and stream not in self.known:
            self.known.append(stream)
        return stream.draw_value()

    def _draw_loose(self, distribution: Distribution) -> Any:
        if distribution not in self.loose:
            if len(self.loose) >= _MOST_LOOSE and not isinstance(distribution, Sequence):
                return self.streams.stream("#", distribution).draw_value()
            self.loose[distribution] = self.streams.stream(f"#{len(self.loose)}", distribution)
        return self.loose[distribution].draw_value()


def _field_of(process: Any, source: Any) -> str | None:
    for field in getattr(process, "__attrs_attrs__", ()):
        value = getattr(process, field.name, None)
        if value is source:
            return field.name  # type: ignore[no-any-return]
        if isinstance(value, (dict, list, tuple)) and len(value) <= 1000:
            for key, member in value.items() if isinstance(value, dict) else enumerate(value):
                if member is source:
                    return f"{field.name}[{key}]"
    return None
