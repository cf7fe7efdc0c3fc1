"""One replication as a page that plays offline, in a file or in a notebook."""

import html
import warnings
from typing import Any

import attrs

from actorsim.errors import InputError, SimulationError
from actorsim.experiment import Result, run
from actorsim.experiment.plan import Model, make_plan
from actorsim.files import StrPath, check_writable, write_atomically
from actorsim.views.workbench.assembly import offline_page
from actorsim.views.workbench.figures import figures_of
from actorsim.views.workbench.recording import MOST_SIGNALS, record


@attrs.frozen(repr=False)
class Animation:
    """The viewer with one replication. A notebook shows it."""

    html: str
    """The whole page."""

    def save(self, path: StrPath) -> None:
        """Write the page to a file."""
        check_writable(path)
        with write_atomically(path) as file:
            file.write(self.html)

    def __repr__(self) -> str:
        return "<animation: show it in a notebook, or save(path) it and open that in a browser>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and keys apart from the notebook's.
        return (
            '<iframe title="Animation" sandbox="allow-scripts" '
            'style="width:100%;height:680px;border:0;border-radius:8px" '
            f'srcdoc="{html.escape(self.html)}"></iframe>'
        )


def animate(
    model: Model,
    /,
    *,
    replication: int = 1,
    max_signals: int = MOST_SIGNALS,
    jobs: int | str | None = None,
    **settings: Any,
) -> Animation:
    """Run an experiment, and return the viewer with its figures and one of its replications.

    `model`, `jobs` and `settings` are as for `run`. If the model fails, the viewer shows the
    replication that failed, up to its failure.
    """
    for name, value in (("replication", replication), ("max_signals", max_signals)):
        if isinstance(value, bool) or not isinstance(value, int) or value < 1:
            raise InputError(f"{name} must be a whole number from 1, not {value!r:.60}")
    try:
        outcome: Result | SimulationError = run(model, jobs=jobs, **settings)
    except SimulationError as error:
        outcome = error
        warnings.warn(f"the run failed: {error}", RuntimeWarning, stacklevel=2)
    return animation_of(model, settings, outcome, replication, max_signals)


def animation_of(
    model: Model,
    settings: dict[str, Any],
    outcome: Result | SimulationError,
    replication: int = 1,
    most: int = MOST_SIGNALS,
) -> Animation:
    """Record a replication of the first point of an experiment, or the one that failed."""
    given = dict(settings)
    plan = make_plan(model, given, given.pop("limits", None))
    if isinstance(outcome, SimulationError):
        design = plan.designs[(outcome.point or 1) - 1]
        replication, used, figures = outcome.replication or 1, design.settings, None
    else:
        design, used, figures = plan.designs[0], outcome.points[0].settings, figures_of(outcome)
    recording = record(
        design.blueprint,
        used,
        title=plan.scenario.title if plan.scenario else "Network",
        time_unit=plan.scenario.time_unit if plan.scenario else None,
        replication=replication,
        most=most,
    )
    if isinstance(outcome, SimulationError):
        recording["failure"] = recording["failure"] or f"The run failed later: {outcome}"
    return Animation(offline_page(recording, figures))
