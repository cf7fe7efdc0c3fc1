"""The look of all plots, and their way into a page."""

import functools
import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import Formatter, MaxNLocator

from actorsim.report.picture import GREY, INK
from actorsim.report.words import legible, shorten

_Arguments = ParamSpec("_Arguments")

# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")

_CJK_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei", "Yu Gothic")
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": "#b9c2ce",
    "axes.labelcolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "grid.color": "#e6eaf0",
    "xtick.color": "#b9c2ce",
    "xtick.labelcolor": GREY,
    "ytick.labelcolor": GREY,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.1,
    "legend.borderaxespad": 0,
    "lines.linewidth": 1.5,
    "svg.fonttype": "none",  # The browser sets the text, so it has every letter.
    "svg.hashsalt": "actorsim",
}
_SVG = "{http://www.w3.org/2000/svg}"
_HREF = "{http://www.w3.org/1999/xlink}href"


class _Figure(Figure):
    """Shows in a notebook, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=130)
        return image.getvalue()


class _Numbers(Formatter):
    """Writes every tick in full, where Matplotlib would move an offset into a corner."""

    def __call__(self, value: float, _position: int | None = None) -> str:
        return f"{value:z,.10g}".replace("-", "−")

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=0)
        size, letter = (1e6, "M") if largest >= 1e6 else (1e3, "k") if largest >= 1e4 else (1, "")
        if largest >= 1e10:
            size, letter = 1, ""
        return [
            self(value / size) + letter if abs(value) > largest * 1e-12 else "0" for value in values
        ]


@contextmanager
def _style() -> Iterator[None]:
    installed = {font.name for font in fontManager.ttflist}
    fonts: dict[Any, Any] = {
        "font.family": ["DejaVu Sans", *filter(installed.__contains__, _CJK_FONTS)]
    }
    with matplotlib.style.context(["default", _STYLE, fonts]):
        yield


def styled(plot: Callable[_Arguments, Figure]) -> Callable[_Arguments, Figure]:
    """Give a plot the report's look, and leave the user's own settings as they are."""

    @functools.wraps(plot)
    def in_style(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Figure:
        with _style():
            return plot(*args, **kwargs)

    return in_style


def new_plot(title: str, across: str, up: str) -> tuple[Figure, Axes]:
    """Make a figure with one pair of axes. pyplot does not know it, so it needs no closing."""
    figure = _Figure(figsize=(4.3, 2.8), layout="constrained")
    axes = figure.add_subplot()
    figure.suptitle(shorten(title, 56), x=0.01, ha="left", size=10)
    axes.set(xlabel=shorten(across, 44), ylabel=shorten(up, 32))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(_Numbers())
    return figure, axes


def with_unit(text: str, unit: str | None) -> str:
    """Write an axis label."""
    return f"{text} ({unit})" if unit and not unit.startswith("of ") else text


def add_legend(axes: Axes, title: str | None = None) -> None:
    """Put the legend above the axes, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if labels:
        widest = max(map(len, labels)) + 6
        fit = len(labels) if sum(len(label) + 6 for label in labels) < 62 else max(1, 58 // widest)
        axes.legend(
            handles,
            labels,
            title=title and shorten(title, 50),
            title_fontsize=8,
            alignment="left",
            loc="lower left",
            bbox_to_anchor=(0, 1.02),
            ncols=fit,
        )


def say_instead(axes: Axes, text: str) -> None:
    """Write why there is nothing to plot."""
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)


def inline(figure: Figure, key: str, description: str) -> str:
    """Return SVG for a place in a page: without the title, and with ids that begin with `key`."""
    buffer = io.BytesIO()
    with _style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.suptitle("").set_visible(False)
        # Left to savefig, the layout would cost a second drawing.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(buffer, format="svg", dpi=150)
    root = ElementTree.fromstring(buffer.getvalue())
    for element in list(root.iter()):
        element[:] = [
            part for part in element if part.tag not in (f"{_SVG}style", f"{_SVG}metadata")
        ]
        element.tag = element.tag.rpartition("}")[2]
        _localise(element, key)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img"}
    root.set("aria-label", legible(description))
    return ElementTree.tostring(root, encoding="unicode")


def _localise(element: ElementTree.Element, key: str) -> None:
    fields = element.attrib
    name = fields.pop("id", None)
    if name and element.tag != "g":
        fields["id"] = f"{key}-{name}"
    if (target := fields.pop(_HREF, None)) is not None:
        fields["href"] = f"#{key}-{target[1:]}" if target.startswith("#") else target
    if "clip-path" in fields:
        fields["clip-path"] = fields["clip-path"].replace("(#", f"(#{key}-")
    if "d" in fields:
        fields["d"] = " ".join(re.sub(r"(\.\d\d)\d+", r"\1", fields["d"]).split())
    element.tail = None
    if element.tag != "text":
        element.text = None
