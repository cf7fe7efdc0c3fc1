"""The diagram of a network, before a run or after it."""

from typing import Literal

from actorsim.errors import InputError, suggest
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.result import Result
from actorsim.experiment.results.shape import Shape
from actorsim.network import Network
from actorsim.report.flows import flows
from actorsim.report.languages import as_dot, as_mermaid
from actorsim.report.outline import Outline, outline
from actorsim.report.picture import as_svg
from actorsim.report.subject import choose_point, utilisations
from actorsim.scenario import Scenario
from actorsim.theory.traffic import Traffic

_WRITERS = {"svg": as_svg, "dot": as_dot, "mermaid": as_mermaid}


def draw(
    subject: Network | Scenario | Result,
    format: Literal["svg", "dot", "mermaid"] = "svg",
    *,
    point: Point | None = None,
) -> str:
    """Return the diagram of a model, with its offered loads, or of a result, with its flows."""
    if format not in _WRITERS:
        raise InputError(f'there is no diagram format "{format}". {suggest(format, _WRITERS)}')
    if isinstance(subject, Network | Scenario):
        drawn = _planned(subject)
    else:
        drawn = measured(choose_point(subject, point))
    return _WRITERS[format](drawn, getattr(subject, "title", None) or "Network")


def measured(point: Point) -> Outline:
    """Outline a network with the utilisations and flows of a run."""
    return outline(point.shape, utilisations(point), flows(point), "busy")


def _planned(model: Network | Scenario) -> Outline:
    if isinstance(model, Scenario):
        blueprint = model.network.blueprint(model.limits)
    else:
        blueprint = model.blueprint()
    loads = {
        name: load.load
        for name, load in Traffic(blueprint).loads.items()
        if not load.remark and load.servers < float("inf")
    }
    return outline(Shape.of(blueprint), loads, {}, "load")
