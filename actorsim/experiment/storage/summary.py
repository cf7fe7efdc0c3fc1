"""A finished result in its folder: what the replications alone do not tell."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from actorsim.errors import InputError
from actorsim.experiment.pilot import Pilot
from actorsim.experiment.results.columns import Chunk, merge
from actorsim.experiment.results.enquiry import Enquiry
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.shape import Shape, guess_abouts, read_abouts
from actorsim.experiment.settings import Settings, plain
from actorsim.experiment.storage.codec import FORMAT, course_from, plain_course
from actorsim.experiment.storage.folder import ANSWER, HEADER, LOG, SUMMARY, read_json, read_log
from actorsim.files import StrPath

if TYPE_CHECKING:
    from actorsim.experiment.results.result import Result

_AS_THEY_ARE = ("versions", "warnings", "title", "time_unit", "scenario", "command", "opening")


def summarise(result: "Result") -> dict[str, Any]:
    """Return all of a result but its replications, as JSON can hold it."""
    return {
        "format": FORMAT,
        **{name: plain(getattr(result, name)) for name in _AS_THEY_ARE},
        "settings": result.settings.plain(),
        "points": [_plain_point(point, result.settings) for point in result.points],
    }


def _plain_point(point: Point, common: Settings) -> dict[str, Any]:
    pilot = point.pilot
    return {
        "parameters": plain(point.parameters),
        "swept": plain(point.swept),
        "settings": {
            name: value
            for name, value in point.settings.plain().items()
            if getattr(point.settings, name) != getattr(common, name)
        },
        "replications": point.replications,
        "exact": point.metrics.exact,
        "nodes": point.shape.nodes,
        "edges": point.shape.edges,
        "groups": plain(point.shape.groups),
        "about": point.shape.plain_abouts(),
        "possible": point.shape.possible,
        "deserted": sorted(point.shape.deserted),
        "pilot": pilot
        and {
            "runs": pilot.runs,
            "course": plain_course(pilot.course),
            "cut": pilot.cut,
            "slowest": pilot.slowest,
            "unsettled": pilot.unsettled,
        },
    }


def read_result(path: StrPath) -> dict[str, Any]:
    """Return the fields of the result in a folder."""
    folder = Path(path)
    if not (folder / HEADER).is_file():
        problem = f"it has no {HEADER}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} holds no results: {problem}")
    read_json(folder, HEADER)
    again = "Run the same command again to finish it."
    if (folder / ANSWER).exists():
        raise InputError(
            f"{folder} holds a search, whose answer is in {ANSWER}. For its report, repeat "
            "actorsim optimise with --report: it runs nothing again."
        )
    if not (folder / SUMMARY).exists():
        raise InputError(f"the run in {folder} has not finished. {again}")
    summary = read_json(folder, SUMMARY)
    chunks = read_log(folder)[0] if (folder / LOG).is_file() else {}
    try:
        points = [
            _point(table, summary, chunks.get(f"point {number}", []))
            for number, table in enumerate(summary["points"], 1)
        ]
        settings = Settings.read(summary["settings"])
        if not points:
            raise ValueError
        return {"points": points, "settings": settings, **{n: summary[n] for n in _AS_THEY_ARE}}
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(f"the results in {folder} are damaged. {again}") from None


def _point(table: dict[str, Any], summary: dict[str, Any], chunks: list[Chunk]) -> Point:
    parts, reached, end = [], 1, table["replications"] + 1
    for chunk in sorted(chunks, key=lambda chunk: chunk.first):
        if chunk.first <= reached < min(chunk.end, end):
            parts.append(chunk.part(reached, min(chunk.end, end)))
            reached = parts[-1].end
    if reached < end or not parts:
        raise ValueError
    pilot, chunk, nodes = table["pilot"], merge(parts), table["nodes"]
    abouts = read_abouts(table["about"]) if "about" in table else guess_abouts(nodes, chunk.debuts)
    edges = [(sender, port, receiver) for sender, port, receiver in table["edges"]]
    settings = Settings.read({**summary["settings"], **table["settings"]})
    return Point(
        parameters=table["parameters"],
        swept=table["swept"],
        settings=settings,
        shape=Shape(
            nodes,
            edges,
            table["groups"],
            abouts,
            table.get("possible", {}),
            set(table.get("deserted", ())),
        ),
        enquiry=Enquiry.read(settings, table["parameters"], summary["time_unit"], len(nodes)),
        pilot=pilot and Pilot(**{**pilot, "course": course_from(pilot["course"])}),
        chunk=chunk,
        exact={name: float(value) for name, value in table["exact"].items()},
    )
