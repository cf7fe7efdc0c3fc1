"""The figures of a tally that are worked out only when a question names them."""

import math
from typing import Any

import numpy as np

from actorsim.stats.pooling import rank_of
from actorsim.stats.questions import Name
from actorsim.stats.table import MEASURED, SUMMED, Columns


def answer(tally: Any, settled: Any, variance: float, columns: Columns) -> None:
    """Write them. `settled` is the same tally with all its values folded."""
    count = tally.count
    for question in columns.asked:
        figure = question.figure
        if figure.startswith(".within["):
            share = tally.at_most(question.limit) / count if count else math.nan
            columns.offer(figure, share, MEASURED)
        elif figure in (".sum", ".count"):
            columns.offer(
                figure, count * (settled.mean if count and figure == ".sum" else 1), SUMMED
            )
        elif figure in (".min", ".sd"):
            columns.offer(figure, settled.least if figure == ".min" else variance**0.5, MEASURED)
        elif (percent := Name("", figure, "").percent) is not None:
            rank = rank_of(percent, count)
            extreme = {1: settled.least, count: settled.most}.get(rank)
            columns.offer(figure, settled.ranked(rank) if extreme is None else extreme, MEASURED)
    if columns.sampled and columns.table.samples is not None:
        sample = np.array(tally.sample()).reshape(-1, 2)
        columns.table.samples.setdefault(columns.name + columns.period, []).append(sample)
