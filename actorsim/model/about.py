"""What a process type says about itself, for the tools that show or analyse it."""

import inspect
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, Literal, get_args, get_origin

import attrs

from actorsim.errors import InputError, suggest

Sort = Literal["count", "ratio", "tally", "level"]
Picture = Literal["box", "rounded", "hexagon", "cylinder"]
Theory = Literal[
    "source",
    "queue",
    "buffer",
    "machine",
    "delay",
    "router",
    "itinerary",
    "relabel",
    "fork",
    "sample",
    "pool",
    "acquire",
    "hold",
    "pass",
    "other",
]


def _check_word(_: object, field: "attrs.Attribute[Any]", value: object) -> None:
    literal = field.type if get_origin(field.type) is Literal else get_args(field.type)[0]
    words = get_args(literal)
    if value not in words and not (value is None and field.default is None):
        raise InputError(f"{field.name}: can't be {value!r:.60}. {suggest(value, words)}")


def _check_text(_: object, field: "attrs.Attribute[Any]", value: object) -> None:
    if not isinstance(value, str):
        raise InputError(f"{field.name}: must be text, not {value!r:.60}")


def _check_place(_: object, field: "attrs.Attribute[Any]", value: object) -> None:
    if not isinstance(value, int) or value < 0:
        raise InputError(f"{field.name}: must be True, False or a place from 1, not {value!r:.60}")


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    listed = tuple(names) if isinstance(names, list | tuple) else (names,)
    if not all(isinstance(name, str) for name in listed):
        raise InputError(f"expected a name or a list of names, not {names!r:.60}")
    return tuple(map(str, listed))


@attrs.frozen
class Metric:
    """One figure that a type reports."""

    name: str = attrs.field(validator=_check_text)
    sort: Sort = attrs.field(validator=_check_word)
    """`increment` makes a count, `record` a tally and `track` a level."""
    meaning: str = attrs.field(default="", validator=_check_text)
    unit: str = attrs.field(default="", kw_only=True, validator=_check_text)
    """Any text. "time" and "per time" stand for the model's unit of time."""
    ratio_of: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_names)
    """For a share of customers: the count above the line, and the count below it."""
    headline: int = attrs.field(default=False, kw_only=True, validator=_check_place)
    """Whether a sweep compares it unasked. True is first place; a greater number comes later."""
    better: Literal["more", "less"] | None = attrs.field(
        default=None, kw_only=True, validator=_check_word
    )
    show: Literal["always", "unless zero", "on request"] = attrs.field(
        default="always", kw_only=True, validator=_check_word
    )
    """When the table has a line for it."""
    show_kinds: bool = attrs.field(default=True, kw_only=True)
    """Whether the table also has a line for each kind of customer."""
    show_also: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_names)
    """The figures beside the mean that have a line, such as "p95"."""
    plot: Literal["always", "first", "never"] = attrs.field(
        default="always", kw_only=True, validator=_check_word
    )
    """Of the tallies marked "first", a report plots the first that is not 0; so too of levels."""
    only_with: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_names)
    """It is always 0 unless one of these parameters is finite. Else a 0 gets an upper bound."""
    never_with: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_names)
    """It is always 0 with any of these, such as "when_full=block" or "capacity=servers"."""


def _metrics(metrics: Sequence[Metric]) -> tuple[Metric, ...]:
    if not isinstance(metrics, list | tuple) or not all(isinstance(m, Metric) for m in metrics):
        raise InputError(f"metrics: must be a list of Metric objects, not {metrics!r:.60}")
    return tuple(metrics)


def _flows(flows: Mapping[str, str | Sequence[str]]) -> dict[str, tuple[str, ...]]:
    if not isinstance(flows, Mapping):
        raise InputError(f"flows: must be a dict of counts by port, not {flows!r:.60}")
    return {port: _names(counts) for port, counts in flows.items()}


@attrs.frozen(kw_only=True, slots=False)
class About:
    """A type's description of itself: write `__about__ = About(...)` in the class.

    A subclass inherits it, and its own `__about__` adds to it.
    """

    metrics: tuple[Metric, ...] = attrs.field(default=(), converter=_metrics)
    """In the order in which to read them."""
    levels: tuple[str, ...] = attrs.field(default=(), converter=_names)
    """What other nodes may read during a run."""
    attributes: tuple[str, ...] = attrs.field(default=(), converter=_names)
    """The numbers that it gives to customers as attributes, whatever its parameters."""
    arrivals: str = attrs.field(default="", validator=_check_text)
    """The count of the customers who come to it."""
    flows: dict[str, tuple[str, ...]] = attrs.field(factory=dict, converter=_flows)
    """For each port that customers leave by, the counts whose sum is their number, if any.

    In a count's name, "{}" stands for the node that the port leads to.
    """
    references: tuple[str, ...] = attrs.field(default=(), converter=_names)
    """The ports that only name a node, and carry no customers."""
    role: Literal["source", "sink"] | None = attrs.field(default=None, validator=_check_word)
    picture: Picture | None = attrs.field(default=None, validator=_check_word)
    """Its outline in a diagram; a box if not given."""
    theory: Theory | None = attrs.field(default=None, validator=_check_word)
    """What it is to the traffic equations and the formulas.

    Each word is also a promise that the type acts on other nodes only through its ports; "other"
    says no more than that. A subclass with a handler or hook of its own does not inherit it.
    """

    @cached_property
    def by_name(self) -> dict[str, Metric]:
        """The metrics by name."""
        return {metric.name: metric for metric in self.metrics}

    def extended(self, more: "About") -> "About":
        """Add what a subclass says."""
        return About(
            metrics=tuple((self.by_name | more.by_name).values()),
            levels=tuple(dict.fromkeys(self.levels + more.levels)),
            attributes=tuple(dict.fromkeys(self.attributes + more.attributes)),
            arrivals=more.arrivals or self.arrivals,
            flows=self.flows | more.flows,
            references=tuple(dict.fromkeys(self.references + more.references)),
            role=more.role or self.role,
            picture=more.picture or self.picture,
            theory=more.theory or self.theory,
        )


def about(cls: type) -> About:
    """Return all that a class and its bases say about it."""
    return _gather(cls)


@lru_cache(maxsize=1024)
def _gather(cls: type) -> About:
    whole, promised_by = About(), cls
    for owner in reversed(cls.__mro__):
        own = vars(owner).get("__about__")
        if isinstance(own, About):
            whole = whole.extended(own)
            promised_by = owner if own.theory else promised_by
    return whole if _behaves_like(cls, promised_by) else attrs.evolve(whole, theory=None)


def _behaves_like(cls: type, base: type) -> bool:
    """Tell whether a class has the handlers and methods of a base, and no other handler."""
    for name, method in inspect.getmembers(cls, inspect.isfunction):
        matters = hasattr(method, "handles") or (hasattr(base, name) and not name.startswith("__"))
        if matters and method is not getattr(base, name, None):
            return False
    return True
