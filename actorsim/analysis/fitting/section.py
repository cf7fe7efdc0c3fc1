"""One part of some findings, which both the terminal and the page can show."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@attrs.frozen
class FitSection:
    title: str = ""
    sentences: Sequence[str] = ()
    table: Sequence[Sequence[str]] = ()
    """Its first row is the header."""
    sides: str = "<"
    """A "<" or ">" for each column. The rest are numbers, on the right."""
    code: str = ""
    plots: Sequence[Callable[[], "Figure"]] = ()
    page_only: bool = False

    def side(self, column: int) -> str:
        return self.sides[column : column + 1] or ">"
