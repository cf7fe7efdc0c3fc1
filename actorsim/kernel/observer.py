"""The one seam on which traces, records and charts hang."""

import math
from collections.abc import Collection
from typing import Any

from actorsim.kernel.signal import Signal


class Observer:
    """Watches a simulation without changing it. Override only the methods that you need.

    The four attributes filter what `delivered`, `cancelled`, `logged` and `left` are told, before
    any Python code runs. They are read once, when the simulation is made.
    """

    processes: Collection[str] = ()
    """Names or patterns (`*` and `?`), one of which sender or receiver must match; empty: all."""
    signals: Collection[str] = ()
    """Signal names or patterns; empty: all. A log line counts under the signal being handled."""
    start: float = 0.0
    end: float = math.inf
    visit_nodes: Collection[str] = ()
    """Names or patterns of the nodes whose visits it wants; empty: Queue, Buffer and Machine."""

    def began(self, simulation: Any) -> None:
        """A Simulation has made its processes, and is about to start them."""

    def delivered(self, signal: Signal) -> None:
        """A signal has arrived, and its handler is about to run."""

    def cancelled(self, signal: Signal, time: float, cause: Signal | None) -> None:
        """A pending signal was cancelled at `time`, while `cause` was being handled."""

    def logged(
        self, process: str, time: float, cause: Signal | None, message: str, fields: dict[str, Any]
    ) -> None:
        """A process called `log` while `cause` was being handled."""

    def left(self, process: str, time: float, cause: Signal | None, customer: Any) -> None:
        """A customer left the network at a process, while `cause` was being handled."""

    def visited(self, node: str, visit: Any) -> None:
        """A visit to a node has ended, or was still going on at the end of the run."""


def overrides(observer: Observer, *methods: str) -> bool:
    """Tell whether an observer wants any of these calls."""
    return any(
        getattr(getattr(observer, name), "__func__", None) is not getattr(Observer, name)
        for name in methods
    )


def name_pattern(patterns: Collection[str], *, parts: bool = True) -> str:
    """Make a regular expression of patterns.

    With `parts`, "cell" also takes its members and parts, such as "cell[2]" and "cell.buffer".
    """
    import re

    def translate(pattern: str) -> str:
        *pieces, last = (re.escape(piece).replace(r"\?", ".") for piece in pattern.split("*"))
        if not pieces:
            return last
        # Atomic groups keep a pattern with many stars from backtracking for ever.
        return pieces[0] + "".join(f"(?>.*?{piece})" for piece in pieces[1:]) + f".*{last}"

    rest = r"(?:[.\[].*)?" if parts else ""
    return rf"(?s)(?:{'|'.join(map(translate, patterns))}){rest}\Z"
