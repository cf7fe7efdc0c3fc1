"""In which order a node served those who waited."""

import attrs
import numpy as np

from actorsim.analysis.fitting.sample import Floats, Ints
from actorsim.analysis.fitting.visits import RENEGED, Visits

_MOST_CHOICES = 3000
_LONGEST_LINE = 20_000
_FEWEST_CHOICES = 10


@attrs.frozen
class Order:
    discipline: str
    choices: int
    """How many starts were looked at, in which another customer could have been taken."""
    share: float
    """How many of those the discipline explains."""
    priorities: tuple[int, ...] = ()
    """By kind."""

    @property
    def known(self) -> bool:
        return self.choices >= _FEWEST_CHOICES


def find_order(visits: Visits, kinds: int) -> Order:
    visits = visits[visits.served | ((visits.outcome == RENEGED) & ~np.isnan(visits.finished))]
    visits = visits[np.argsort(visits.arrived, kind="stable")]
    choices = _choices(visits, np.where(visits.served, visits.started, visits.finished))
    arrived, kind, work = visits.arrived, visits.kind, visits.finished - visits.started
    if len(choices) < _FEWEST_CHOICES:
        return Order("fifo", len(choices), 1.0)
    ranks = _priorities(visits, choices, kinds)

    def by_priority(taken: int, others: Ints) -> bool:
        gap = ranks[kind[others]] - ranks[kind[taken]]
        return bool(np.all((gap > 0) | ((gap == 0) & (arrived[others] >= arrived[taken]))))

    explained = {
        "fifo": [arrived[taken] <= arrived[others[0]] for taken, others in choices],
        "priority": [by_priority(*choice) for choice in choices] if ranks.any() else [False],
        "lifo": [arrived[taken] >= arrived[others[-1]] for taken, others in choices],
        "shortest": [not np.any(work[others] < work[taken]) for taken, others in choices],
    }
    shares = {name: float(np.mean(hits)) for name, hits in explained.items()}
    best = max(shares, key=lambda name: shares[name] + 0.005 * (name == "fifo"))
    by_chance = float(np.mean([1 / (len(others) + 1) for _, others in choices]))
    if shares[best] < by_chance + (1 - by_chance) / 3:
        return Order("random", len(choices), shares["fifo"])
    priorities = tuple(ranks.tolist()) if best == "priority" else ()
    return Order(best, len(choices), shares[best], priorities)


def _choices(visits: Visits, waited_until: Floats) -> list[tuple[int, Ints]]:
    """Return a spread of starts, each with the customers who were left waiting."""
    latest = np.maximum.accumulate(waited_until)
    firsts = np.searchsorted(latest, waited_until, "right")
    ends = np.searchsorted(visits.arrived, waited_until)
    starts = np.flatnonzero(visits.served & (firsts < ends))
    choices = []
    for taken in starts[:: len(starts) // _MOST_CHOICES + 1].tolist():
        first, end = firsts[taken], min(ends[taken], firsts[taken] + _LONGEST_LINE)
        choices.append(
            (taken, first + np.flatnonzero(waited_until[first:end] > waited_until[taken]))
        )
    return choices


def _priorities(visits: Visits, choices: list[tuple[int, Ints]], kinds: int) -> Ints:
    """Rank a kind above another if it overtakes that one, and is seldom passed over for it."""
    if kinds <= 1:
        return np.zeros(kinds, dtype=np.int64)
    taken_over, overtook = np.zeros((2, kinds, kinds))
    for taken, others in choices:
        earlier = others[visits.arrived[others] < visits.arrived[taken]]
        taken_over[visits.kind[taken], np.unique(visits.kind[others])] += 1
        overtook[visits.kind[taken], np.unique(visits.kind[earlier])] += 1
    above = (overtook >= 3) & (overtook > 4 * taken_over.T)
    ranks = np.zeros(kinds, dtype=np.int64)
    for _ in range(kinds):
        ranks = np.where(above, ranks[:, None] + 1, 0).max(axis=0)
    return ranks
