"""The settings of an experiment, the same from Python, a `[run]` table and the command line."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from numbers import Real
from typing import Any, Literal

import attrs

from actorsim.errors import InputError, suggest
from actorsim.model.annotations import options_of
from actorsim.stats import stopping
from actorsim.stats.stopping import Precision

MOST_REPLICATIONS = 100_000_000
MOST_POINTS = 10_000
MOST_PERIODS = 10_000
BUDGET = 10_000


def _refuse(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"{name} must be {wanted}, not {repr(value)[:80]}")


def _real(value: object) -> float:
    """Return a number as a float, and anything else as NaN, which fails every comparison."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


@attrs.frozen
class Setting:
    """What is declared of a run setting, beside its default and its check."""

    help: str
    metavar: str | None
    """What stands for the value in `--help`. None makes it a pair of flags: --drain/--no-drain."""
    option: str | None = None
    """The name on the command line, where it is not the setting's own."""
    repeated: bool = False
    """Whether the option may be given several times, which makes a list."""
    display_only: bool = False
    """Whether it changes only what is shown, so that a stored run resumes with another value."""


def _setting(
    default: object,
    convert: Callable[[Any, str], object],
    metavar: str | None,
    help: str,
    **more: Any,
) -> Any:
    def converter(value: object, field: Any) -> object:
        return None if value is None and default is None else convert(value, field.name)

    return attrs.field(
        default=default,
        converter=attrs.Converter(converter, takes_field=True),
        metadata={"setting": Setting(help, metavar, **more)},
    )


def _whole(least: int, most: int) -> Callable[[Any, str], int]:
    def convert(value: Any, name: str) -> int:
        if not (_real(value).is_integer() and least <= value <= most):
            raise _refuse(name, f"a whole number from {least} to {most:,}", value)
        return int(value)

    return convert


def _positive(value: object, name: str) -> float:
    if not 0 < _real(value) < math.inf:
        raise _refuse(name, "a finite number above 0", value)
    return _real(value)


def _warmup(value: object, name: str) -> float | str:
    if isinstance(value, str) and value.strip().casefold() == "auto":
        return "auto"
    if not 0 <= _real(value) < math.inf:
        raise _refuse(name, 'a time of 0 or more, or "auto"', value)
    return _real(value)


def _confidence(value: object, name: str) -> float:
    if not 0.5 <= _real(value) <= 0.999999:
        raise _refuse(name, "from 0.5 to 0.999999, such as 0.95", value)
    return _real(value)


def _flag(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise _refuse(name, "true or false", value)
    return value


def _text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise _refuse(name, "text", value)
    return value


def _texts(value: object, name: str) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, list | tuple):
        raise _refuse(name, "a name or a list of names", value)
    return tuple(_text(item, f"each of {name}") for item in value)


def flatten(table: Mapping[Any, object]) -> dict[str, object]:
    """Undo the nesting that TOML makes of an unquoted key with dots."""
    flat: dict[str, object] = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat.update({f"{key}.{inner}": item for inner, item in flatten(value).items()})
        else:
            flat[str(key)] = value
    return flat


def plain(value: object) -> Any:
    """Return a value as strict JSON can hold it, and as text where it can't."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, int | str | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return getattr(value, "__name__", None) or str(value)


def _precision(value: object, name: str) -> dict[str, Precision]:
    if isinstance(value, Mapping):
        return {metric: _half_width(metric, goal) for metric, goal in flatten(value).items()}
    goals = {}
    for text in _texts(value, name):
        metric, _, goal = text.rpartition("=")
        if not metric.strip():
            raise _refuse(name, 'a metric and a half-width, such as "clerks.wait.mean=5%"', text)
        goals[metric.strip()] = _half_width(metric.strip(), goal)
    return goals


def _half_width(metric: str, goal: object) -> Precision:
    if isinstance(goal, Precision):
        return goal
    relative = isinstance(goal, str) and goal.strip().endswith("%")
    try:
        amount = float(goal.strip().removesuffix("%")) if isinstance(goal, str) else _real(goal)
    except ValueError:
        amount = math.nan
    if not 0 < amount < (100 if relative else math.inf):
        raise _refuse(f"the precision of {metric}", 'above 0, such as "5%" or 0.01', goal)
    return Precision(amount / 100 if relative else amount, relative)


def _sweep(value: object, name: str) -> dict[str, tuple[object, ...]]:
    if not isinstance(value, Mapping):
        raise _refuse(name, "a table of names, each with a list of values", value)
    axes = {}
    for key, values in flatten(value).items():
        if isinstance(values, str | set | frozenset) or not isinstance(values, Iterable):
            raise _refuse(f"the sweep of {key}", "a list of values", values)
        # NumPy's numbers become Python's, as models and JSON expect them.
        few = islice(values, MOST_POINTS + 1)
        axes[key] = tuple(item.item() if hasattr(item, "dtype") else item for item in few)
        if not axes[key]:
            raise InputError(f"the sweep of {key} has no values")
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(
            f"the sweep has over {MOST_POINTS:,} points. Use fewer values, or several sweeps."
        )
    return axes


def _intervals(value: object, name: str) -> str:
    if not isinstance(value, str) or value.casefold() not in ("adjusted", "t"):
        raise _refuse(name, '"adjusted" or "t"', value)
    return value.casefold()


def _measures(value: object, name: str) -> dict[str, str]:
    if not isinstance(value, Mapping):
        pairs = [text.partition("=") for text in _texts(value, name)]
        for text, sign, _ in pairs:
            if not sign:
                raise _refuse("a measure", 'a name and a formula, such as "cost=20 * staff"', text)
        value = {key.strip(): formula for key, _, formula in pairs}
    for key, formula in value.items():
        if not (isinstance(key, str) and key.isidentifier()):
            raise _refuse("the name of a measure", "one word, such as total_cost", key)
        if not isinstance(formula, str) and not math.isfinite(_real(formula)):
            raise _refuse(
                f"the measure {key}", 'a formula in quotes, such as "20 * staff"', formula
            )
    return {key: str(formula).strip() for key, formula in value.items()}


def _baseline(value: object, name: str) -> dict[str, object] | str:
    if isinstance(value, Mapping):
        return flatten(value)
    if value not in ("first", "lowest", "highest"):
        raise _refuse(name, 'a point of the sweep, "first", "lowest" or "highest"', value)
    return str(value)


@attrs.frozen(kw_only=True)
class Settings:
    """What to run, and which figures to show.

    A field here is at once an argument of `run`, a key of [run] and an option of `actorsim run`.
    """

    until: float | None = _setting(None, _positive, "TIME", "The length of a replication.")
    customers: int | None = _setting(
        None, _whole(1, 10**15), "N", "End a replication when N customers have left."
    )
    warmup: float | Literal["auto"] = _setting(
        0.0, _warmup, "TIME", 'When statistics begin; "auto" lets pilots choose.'
    )
    drain: bool = _setting(False, _flag, None, "Serve those still inside at the end.")
    replications: int = _setting(
        1, _whole(1, MOST_REPLICATIONS), "N", "How many; with --precision, the least."
    )
    batches: int | None = _setting(
        None, _whole(2, 10_000), "N", "Make one long run, and cut it into N batches."
    )
    precision: Mapping[str, Precision] = _setting(
        {},
        _precision,
        "METRIC=5%",
        "Add replications until the half-width is this share, or this amount.",
        repeated=True,
    )
    max_replications: int | None = _setting(
        None, _whole(2, MOST_REPLICATIONS), "N", "The budget for --precision (10,000)."
    )
    seed: int = _setting(1, _whole(0, 2**64 - 1), "N", "Choose other random numbers (1).")
    confidence: float = _setting(0.95, _confidence, "LEVEL", "The level of the intervals (0.95).")
    resolution: float = _setting(1e-9, _positive, "TIME", "Times are rounded to this (1e-9).")
    scheduler: str | None = _setting(None, _text, "NAME", "compiled, heapdict or single.")
    sweep: Mapping[str, tuple[object, ...]] = _setting(
        {},
        _sweep,
        "NAME=A,B,C",
        "Run each value of a parameter or NODE.KEY. Repeat for all combinations.",
        repeated=True,
    )
    metrics: tuple[str, ...] = _setting(
        (),
        _texts,
        "NAME",
        "Show and compare this metric; * is a wildcard. May be repeated.",
        option="metric",
        repeated=True,
        display_only=True,
    )
    baseline: Mapping[str, object] | str = _setting(
        "first",
        _baseline,
        "POINT",
        "Compare with NAME=VALUE,... or with the first (default), lowest or highest.",
        display_only=True,
    )

    measures: Mapping[str, str] = _setting(
        {},
        _measures,
        "NAME=FORMULA",
        "Work out a figure of your own from parameters and metrics. May be repeated.",
        option="measure",
        repeated=True,
        display_only=True,
    )
    period: float | None = _setting(
        None, _positive, "TIME", "Also give figures for each period of this length."
    )
    cycle: float | None = _setting(
        None, _positive, "TIME", "Count the same period of every day or week together."
    )
    pooled: bool = _setting(
        False, _flag, None, "Give figures of all customers of all replications together."
    )
    intervals: str = _setting(
        "adjusted",
        _intervals,
        "METHOD",
        "adjusted (for skewness and rare events), or the textbook's t.",
        display_only=True,
    )

    def __attrs_post_init__(self) -> None:
        self._check_periods()
        if self.until is None:
            for name, used in (("batches", self.batches), ('warmup "auto"', self.warmup == "auto")):
                if used:
                    raise InputError(f"{name} needs until, the length of the run")
        elif self.warmup != "auto" and self.warmup >= self.until:
            raise InputError(
                f"warmup ({self.warmup:g}) must be less than until ({self.until:g}), "
                "or nothing is left to measure"
            )
        if self.batches:
            clashes = {
                "several replications": self.replications > 1,
                "precision": self.precision,
                "drain": self.drain,
                "customers": self.customers,
            }
            for name in filter(clashes.get, clashes):
                raise InputError(
                    f"batches cuts one long run into parts, so it can't go with {name}"
                )
        if self.max_replications is not None:
            if not self.precision:
                raise InputError("max_replications is the budget for precision, which is not set")
            if self.max_replications < self.replications:
                raise InputError(
                    f"max_replications ({self.max_replications}) is below "
                    f"replications ({self.replications}), the least number to make"
                )
        if isinstance(self.baseline, Mapping) and not self.sweep:
            raise InputError("baseline is a point of a sweep, and no sweep is set")

    def _check_periods(self) -> None:
        if self.period is None:
            if self.cycle is not None:
                raise InputError("cycle needs period, the length of each of its parts")
            return
        span = self.cycle or self.until
        if span is None:
            raise InputError("period needs until, the length of the run, or a cycle")
        if span / self.period > MOST_PERIODS:
            raise InputError(
                f"period ({self.period:g}) makes over {MOST_PERIODS:,} periods. Make it longer, "
                "or give a cycle, such as a day, after which the periods repeat."
            )
        if self.cycle and not math.isclose(self.periods * self.period, self.cycle):
            raise InputError(
                f"cycle ({self.cycle:g}) must be a whole number of periods ({self.period:g})"
            )
        if self.batches and not self.cycle:
            raise InputError("with batches, period needs a cycle, so that each batch has them all")

    @property
    def periods(self) -> int:
        """How many periods there are: in a cycle, or else in the run."""
        span = self.cycle or self.until
        return math.ceil(span / self.period * (1 - 1e-12)) if span and self.period else 0

    @property
    def steady(self) -> bool:
        """Whether the run is meant as a steady state, as none is that starts or ends empty."""
        return self.warmup != 0 and not self.drain and bool(self.until or self.customers)

    @classmethod
    def read(cls, *layers: Mapping[str, object]) -> "Settings":
        """Check settings given by name. Later layers overrule earlier ones."""
        merged: dict[str, Any] = {}
        for layer in layers:
            for name in layer:
                if name not in SETTINGS:
                    advice = suggest(name, (*SETTINGS, "jobs", "out"))
                    raise InputError(f'there is no run setting "{name}". {advice}')
                # Asking for another method of getting an interval puts the earlier one aside.
                if layer[name] and not (name == "replications" and layer[name] == 1):
                    for displaced in _DISPLACES.get(name, ()):
                        merged.pop(displaced, None)
            if "measures" in layer and "measures" in merged:  # More of them, not others.
                both = [_measures(each["measures"], "measures") for each in (merged, layer)]
                layer = {**layer, "measures": both[0] | both[1]}
            merged.update(layer)
        return cls(**merged)

    def plain(self) -> dict[str, Any]:
        """Return the settings in the form that `read` takes and JSON can hold."""
        table = attrs.asdict(self, recurse=False)
        table["precision"] = {name: str(goal) for name, goal in self.precision.items()}
        return {name: plain(value) for name, value in table.items()}

    def deciding(self) -> "Settings":
        """Return the settings that decide what a replication gives; the others are at default."""
        shown = [name for name, setting in SETTINGS.items() if setting.display_only]
        fields = attrs.fields_dict(Settings)
        defaults: dict[str, Any] = {name: fields[name].default for name in shown}
        return attrs.evolve(self, **defaults)

    @property
    def most(self) -> int:
        """The number of replications that is never exceeded."""
        if not self.precision:
            return self.replications
        return self.max_replications or max(BUDGET, 10 * self.replications)

    @property
    def least(self) -> int:
        """The number of replications that is always made."""
        return min(self.most, max(self.replications, stopping.LEAST))


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"] for field in attrs.fields(Settings)
}
NUMERIC_SETTINGS = frozenset(
    field.name
    for field in attrs.fields(Settings)
    if {int, float, bool}.intersection(options_of(field.type))
)
"""In [run], text under these keys is an expression. Under any other it is a word."""

_DISPLACES = {
    "batches": ("replications", "precision", "max_replications"),
    "replications": ("batches",),
    "precision": ("batches", "replications"),
}
