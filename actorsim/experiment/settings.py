"""The settings of an experiment, the same from Python, a `[run]` table and the command line."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

import attrs

from actorsim.errors import InputError, suggest
from actorsim.experiment import setting_checks as checks
from actorsim.model.annotations import options_of
from actorsim.stats import stopping
from actorsim.stats.stopping import Precision

MOST_REPLICATIONS = 100_000_000
MOST_PERIODS = 10_000
BUDGET = 10_000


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


def plain(value: object) -> Any:
    """Return a value as strict JSON can hold it, and as text where it can't."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, int | str | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return getattr(value, "__name__", None) or str(value)


@attrs.frozen(kw_only=True)
class Settings:
    """What to run, and which figures to show.

    A field here is at once an argument of `run`, a key of [run] and an option of `actorsim run`.
    """

    until: float | None = _setting(None, checks.as_positive, "TIME", "The length of a replication.")
    customers: int | None = _setting(
        None, checks.as_whole(1, 10**15), "N", "End a replication when N customers have left."
    )
    warmup: float | Literal["auto"] = _setting(
        0.0, checks.as_warmup, "TIME", 'When statistics begin; "auto" lets pilots choose.'
    )
    drain: bool = _setting(False, checks.as_flag, None, "Serve those still inside at the end.")
    replications: int = _setting(
        1, checks.as_whole(1, MOST_REPLICATIONS), "N", "How many; with --precision, the least."
    )
    batches: int | None = _setting(
        None, checks.as_whole(2, 10_000), "N", "Make one long run, and cut it into N batches."
    )
    precision: Mapping[str, Precision] = _setting(
        {},
        checks.as_precision,
        "METRIC=5%",
        "Add replications until the half-width is this share, or this amount.",
        repeated=True,
    )
    max_replications: int | None = _setting(
        None, checks.as_whole(2, MOST_REPLICATIONS), "N", "The budget for --precision (10,000)."
    )
    seed: int = _setting(1, checks.as_whole(0, 2**64 - 1), "N", "Choose other random numbers (1).")
    confidence: float = _setting(
        0.95, checks.as_confidence, "LEVEL", "The level of the intervals (0.95)."
    )
    resolution: float = _setting(
        1e-9, checks.as_positive, "TIME", "Times are rounded to this (1e-9)."
    )
    scheduler: str | None = _setting(None, checks.as_text, "NAME", "compiled, heapdict or single.")
    sweep: Mapping[str, tuple[object, ...]] = _setting(
        {},
        checks.as_sweep,
        "NAME=A,B,C",
        "Run each value of a parameter or NODE.KEY. Repeat for all combinations.",
        repeated=True,
    )
    metrics: tuple[str, ...] = _setting(
        (),
        checks.as_texts,
        "NAME",
        "Show and compare this metric; * is a wildcard. May be repeated.",
        option="metric",
        repeated=True,
        display_only=True,
    )
    baseline: Mapping[str, object] | str = _setting(
        "first",
        checks.as_baseline,
        "POINT",
        "Compare with NAME=VALUE,... or with the first (default), lowest or highest.",
        display_only=True,
    )

    measures: Mapping[str, str] = _setting(
        {},
        checks.as_measures,
        "NAME=FORMULA",
        "Work out a figure of your own from parameters and metrics. May be repeated.",
        option="measure",
        repeated=True,
        display_only=True,
    )
    period: float | None = _setting(
        None, checks.as_positive, "TIME", "Also give figures for each period of this length."
    )
    cycle: float | None = _setting(
        None, checks.as_positive, "TIME", "Count the same period of every day or week together."
    )
    pooled: bool = _setting(
        False, checks.as_flag, None, "Give figures of all customers of all replications together."
    )
    intervals: str = _setting(
        "adjusted",
        checks.as_intervals,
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
                both = [
                    checks.as_measures(each["measures"], "measures") for each in (merged, layer)
                ]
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
