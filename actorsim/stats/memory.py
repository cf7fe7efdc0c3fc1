"""How long a level remembers its past, judged by how much its time averages vary."""

import math


def memory(spread: float, span: float) -> float:
    """Return a level's autocorrelation time, for correlations that fade exponentially.

    `spread` is the variance of its averages over stretches of length `span`, as a share of its
    own variance. The answer is at most 20 spans.
    """
    low, high = 0.0, 20.0
    for _ in range(30):
        time = (low + high) / 2
        low, high = (time, high) if _spread(time) < spread else (low, time)
    return high * span


def _spread(time: float) -> float:
    return 2 * time * (1 + time * math.expm1(-1 / time))


def start_bias(time: float, warmup: float, span: float) -> float:
    """Return about what share of a queue's mean is missing because it started empty.

    Without a warm-up, the bias of M/M/1 is half its autocorrelation time over the span (Whitt,
    1989). The start fades somewhat more slowly than the correlations do.
    """
    return time / (2 * span) * math.exp(-warmup / (1.5 * time))
