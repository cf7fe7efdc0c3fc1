"""Findings as one HTML file that needs nothing else."""

import itertools
from collections.abc import Callable, Sequence

from markupsafe import Markup
from matplotlib.figure import Figure

from actorsim.analysis.fitting.section import FitSection
from actorsim.report.canvas import inline, styled
from actorsim.report.page import environment_for

_MOST_PLOTS = 60


def render(title: str, sections: Sequence[FitSection], warnings: Sequence[str]) -> str:
    keys = itertools.count(1)

    def plot(draw: Callable[[], Figure]) -> Markup:
        if (key := next(keys)) > _MOST_PLOTS:
            return Markup()
        figure = styled(draw)()
        caption = figure.get_suptitle()
        svg = Markup(inline(figure, f"p{key}", caption))
        return Markup("<figure><figcaption>{}</figcaption>{}</figure>").format(caption, svg)

    template = environment_for("actorsim.analysis.fitting").get_template("findings.jinja")
    return template.render(title=title, sections=sections, warnings=warnings, plot=plot)
