"""Reading stored results, which may have been edited, for a report."""

from typing import Any

from actorsim.errors import InputError
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.result import Result
from actorsim.experiment.results.shape import Shape
from actorsim.files import StrPath
from actorsim.report.outline import top_name
from actorsim.tracing.events import SHOWN, fault_in


def load(folder: StrPath) -> Result:
    """Read a folder, and check those parts of it that only a report uses."""
    result = Result.load(folder)
    texts = (result.title, result.time_unit, result.scenario, result.command)
    try:
        whole = (
            all(isinstance(text, str | None) for text in texts)
            and _are_texts(result.warnings)
            and _are_texts(list(result.versions.values()))
            and isinstance(result.opening, list)
            and all(not fault_in(event) and event["event"] in SHOWN for event in result.opening)
            and all(_is_whole(point, result) for point in result.points)
        )
    except (LookupError, TypeError, AttributeError):
        whole = False
    if not whole:
        raise InputError(
            f"the results in {folder} are damaged. Run the same command again to mend them."
        )
    return result


def _is_whole(point: Point, result: Result) -> bool:
    pilot = point.pilot
    return (
        isinstance(point.parameters, dict)
        and point.swept.keys() == result.settings.sweep.keys()
        and point.settings.warmup != "auto"
        and (pilot is None or len(pilot.course.levels[pilot.slowest]) > 0)
        and _is_network(point.shape)
    )


def _is_network(shape: Shape) -> bool:
    names = shape.nodes.keys() | shape.groups.keys()
    return (
        bool(shape.nodes)
        and _are_texts([*shape.nodes.values(), *(port for _, port, _ in shape.edges)])
        and all(sender in shape.nodes and to in shape.nodes for sender, _, to in shape.edges)
        and names >= set(map(top_name, names))
        and names - set(map(top_name, names))
        == {member for group in shape.groups.values() for member in group["members"]}
        and all(
            _are_texts([group["sort"], group["type"]])
            and group["members"]
            and all(member.startswith((f"{name}.", f"{name}[")) for member in group["members"])
            for name, group in shape.groups.items()
        )
    )


def _are_texts(values: Any) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)
