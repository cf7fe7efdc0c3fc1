"""The figures of all customers of all replications together."""

import math
from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np

from actorsim.experiment.results.columns import Array, Chunk, Extras
from actorsim.experiment.results.shape import Shape
from actorsim.stats.intervals import Bounds, Interval, linearised, mean_interval
from actorsim.stats.pooling import PooledQuantile, Sample, join, variance_parts
from actorsim.stats.questions import Name

SECTIONS = 40


def in_sections(chunk: Chunk) -> Chunk:
    """Join the samples of all replications from the first into a few, so that memory is bounded.

    Replications are dealt out to the sections in turn, and the first of each holds its samples.
    """
    late = [
        number
        for number, each in chunk.extras.items()
        if each.samples and number >= chunk.first + SECTIONS
    ]
    if not late:
        return chunk
    extras = dict(chunk.extras)
    gathered: dict[int, dict[str, list[Sample]]] = {}
    for number in late:
        section = gathered.setdefault(chunk.first + (number - chunk.first) % SECTIONS, {})
        for name, samples in extras[number].samples.items():
            section.setdefault(name, []).extend(samples)
        extras[number] = attrs.evolve(extras[number], samples={})
        if not (extras[number].warnings or extras[number].series or extras[number].histograms):
            del extras[number]
    for number, section in gathered.items():
        holder = extras.get(number, Extras())
        joined = {
            name: [join([*holder.samples.get(name, ()), *more])] for name, more in section.items()
        }
        extras[number] = attrs.evolve(holder, samples={**holder.samples, **joined})
    return attrs.evolve(chunk, extras=extras)


class Pooled:
    """Pools the figures of tallies, and ratios. Of any other figure a method returns None."""

    def __init__(self, chunk: Chunk, shape: Shape, row: Callable[[str], Array | None]) -> None:
        self._chunk = chunk
        self._shape = shape
        self._row = row
        self._quantiles: dict[Name, PooledQuantile | None] = {}

    def weights(self, name: Name) -> Array | None:
        """Return how many customers, or how much time, each replication's value stands for."""
        weights = self._find_weights(name)
        return None if weights is None else np.nan_to_num(weights)

    def _find_weights(self, name: Name) -> Array | None:
        weights = self._row(name.weight)
        metric = self._shape.metric(name.subject) if weights is None and not name.figure else None
        if metric is None or len(metric.ratio_of) != 2:
            return weights
        node, rest = self._shape.split(name.subject)
        return self._row(f"{node}.{metric.ratio_of[1]}{rest[len(metric.name) :]}{name.period}")

    def interval(self, text: str, confidence: float, bounds: Bounds | None) -> Interval | None:
        """Return a pooled figure with its interval."""
        name = Name.of(text)
        if (quantile := self.quantile(name)) is not None:
            return quantile.interval(confidence, adjusted=bounds is not None)
        if (found := self._weighted(name)) is None:
            return None
        values, weights = found
        if name.figure in (".max", ".min"):
            seen = values[~np.isnan(values)].tolist()
            pick = max if name.figure == ".max" else min
            return Interval(pick(seen, default=math.nan), math.nan, math.nan, len(seen))
        mean, below, above, count = mean_interval(values, confidence, bounds, weights)
        if name.figure == ".sd" and mean >= 0:
            root = math.sqrt(mean)
            below, above = root - math.sqrt(max(mean - below, 0)), math.sqrt(mean + above) - root
            mean = root
        return Interval(mean, below, above, count)

    def mean(self, name: Name) -> float:
        """Return a pooled mean, share or ratio without its interval. Any other figure is NaN."""
        is_mean = name.figure in ("", ".mean") or name.limit is not None
        found = self._weighted(name) if is_mean else None
        if found is None or not found[1].any():
            return math.nan
        values, weights = found
        return float(np.nansum(values * weights) / weights.sum())

    def terms(self, text: str) -> Array | None:
        """Return independent values whose mean is a pooled figure."""
        name = Name.of(text)
        if (quantile := self.quantile(name)) is not None:
            return quantile.linearised()
        if (found := self._weighted(name)) is None:
            return None
        if name.figure in (".max", ".min"):
            extreme = self.interval(text, 0.95, None)
            return np.array([extreme.mean if extreme else math.nan])
        terms = linearised(*found)
        if name.figure == ".sd" and (terms > 0).any():
            root = math.sqrt(np.nanmean(terms))
            return root / 2 + terms / (2 * root)
        return terms

    def quantile(self, name: Name) -> PooledQuantile | None:
        """Return a quantile of the replications that kept their observations."""
        if name.percent is None:
            return None
        if name not in self._quantiles:
            key = name.beside("")
            sections: list[list[Sample]] = [[] for _ in range(SECTIONS)]
            for number, extras in self._extras.items():
                # A run in batches has a sample for each.
                for place, sample in enumerate(
                    extras.samples.get(key, ()), number - self._chunk.first
                ):
                    sections[place % SECTIONS].append(sample)
            joined = [join(samples) for samples in sections[: self._chunk.values.shape[1]]]
            self._quantiles[name] = PooledQuantile(joined, name.percent) if any(sections) else None
        return self._quantiles[name]

    @cached_property
    def _extras(self) -> dict[int, Extras]:
        return dict(in_sections(self._chunk).extras)

    def _weighted(self, name: Name) -> tuple[Array, Array] | None:
        values, weights = self._row(name.beside(name.figure)), self.weights(name)
        if values is None or weights is None or name.percent is not None:
            return None
        # A folder that an earlier release began has no weights for its replications.
        if name.figure in (".sum", ".count", ".rate") or (values[weights == 0] > 0).any():
            return None
        if name.figure in (".variance", ".sd"):
            means = self._row(name.beside(".mean"))
            variances = values**2 if name.figure == ".sd" else values
            return None if means is None else (variance_parts(means, variances, weights), weights)
        return values, weights
