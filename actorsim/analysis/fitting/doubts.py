"""Signs that values are not independent draws from one distribution."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special, stats

from actorsim.analysis.fitting.findings import counted, lines_named, listed
from actorsim.analysis.fitting.sample import Floats, Ints
from actorsim.text import format_number

UNLIKELY = 0.001
"""The chance below which a pattern counts as real. Many are looked for, so it is low."""
_BLOCKS = 5


def doubts(values: Floats, rows: Ints, noun: str = "line") -> list[str]:
    """Describe outliers, drift and correlation among values in the order of their observation."""
    if len(values) < 10 or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return []
    found = []
    if len(far := outliers(values)):
        rest = np.delete(values, far)
        found.append(
            f"{counted(len(far), 'outlier')} far from the other values: "
            f"{listed([format_number(value) for value in values[far]])} "
            f"({lines_named(rows[far].tolist(), noun)}). Nothing was left out. Without outliers "
            f"the mean would be {format_number(rest.mean())}, not {format_number(values.mean())}."
        )
    steps = np.diff(values)
    if len(values) >= 20 and (np.all(steps >= 0) or np.all(steps <= 0)):
        return [*found, "The values are sorted, so drift and correlation can't be seen."]
    ranks = stats.rankdata(values)
    ranks = (ranks - ranks.mean()) / ranks.std()
    blocks = np.array_split(ranks, _BLOCKS)
    within = np.concatenate([block - block.mean() for block in blocks])
    lag = float(within[1:] @ within[:-1] / max(within @ within, 1e-300))
    # Correlation alone makes the means of blocks vary more.
    inflation = (1 + max(lag, 0)) / (1 - min(max(lag, 0), 0.99))
    between = sum(len(block) * block.mean() ** 2 for block in blocks) / inflation
    means = [float(block.mean()) for block in np.array_split(values, _BLOCKS)]
    if special.chdtrc(_BLOCKS - 1, between) < UNLIKELY and np.ptp(means) > 0.05 * values.std():
        found.append(
            "The values drift: from the first fifth to the last, their means are "
            f"{', '.join(format_number(mean, 3) for mean in means)}. One distribution hides that."
        )
    if abs(lag) > max(0.05, 3.3 / math.sqrt(len(values))):
        effect = "shorter" if lag > 0 else "longer"
        found.append(
            f"Each value is correlated with the next (rank correlation {lag:.2f}). A model draws "
            f"them independently, so its queues may be {effect} than the real ones."
        )
    return found


def outliers(values: Floats) -> Ints:
    """Return the places of a few values that lie beyond a wide gap, or far out on a log scale."""
    far = np.zeros(len(values), dtype=bool)
    most = max(2, len(values) // 50)
    for side in (values, -values):
        reach = side - np.median(side)
        top = np.sort(reach)[-most - 1 :]
        gaps = np.flatnonzero((top[1:] > (3 + 30 / len(values)) * top[:-1]) & (top[:-1] > 0))
        if len(gaps):
            far |= reach > top[gaps[0]]
    lower, upper = np.quantile(values, [0.1, 0.9])
    if 0 < lower < upper:
        far |= values > upper * (upper / lower) ** 2.5
    return np.flatnonzero(far)


def depends(table: Floats | Ints) -> bool:
    """Whether the rows of a table of counts have different shares, beyond chance."""
    table = table[table.sum(axis=1) > 0][:, table.sum(axis=0) > 0]
    if min(table.shape) < 2:
        return False
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    statistic = 2 * special.xlogy(table, table / expected).sum()
    return bool(special.chdtrc((len(table) - 1) * (table.shape[1] - 1), statistic) < UNLIKELY)


def differ(groups: Sequence[Floats]) -> bool:
    """Whether some group of values differs from the rest, in its mean or in its shape."""
    for index, group in enumerate(groups if len(groups) > 2 else groups[: len(groups) - 1]):
        rest = np.concatenate([other for at, other in enumerate(groups) if at != index])
        if min(len(group), len(rest)) < 5:
            continue
        error = np.r_[group, rest].std() * math.sqrt(1 / len(group) + 1 / len(rest))
        by_mean = 2 * special.ndtr(-abs(group.mean() - rest.mean()) / max(error, 1e-300))
        by_shape = stats.ks_2samp(group[:20_000], rest[:20_000], method="asymp").pvalue
        if min(by_mean, by_shape) < UNLIKELY / len(groups):
            return True
    return False


def cross_table(rows: Ints, columns: Ints) -> Ints:
    """Count each pair of codes."""
    height, width = rows.max(initial=0) + 1, columns.max(initial=0) + 1
    return np.bincount(rows * width + columns, minlength=height * width).reshape(height, width)
