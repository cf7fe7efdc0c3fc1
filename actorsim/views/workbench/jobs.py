"""What a worker does with the page's text: check it, record it, or run its experiment.

The server imports this too, so the simulator is imported only where it is used.
"""

import contextlib
import json
import math
import pickle
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import attrs

from actorsim.errors import ActorsimError, SimulationError
from actorsim.views.workbench.error_lines import line_of
from actorsim.views.workbench.source import Source

if TYPE_CHECKING:
    from actorsim.experiment import Result
    from actorsim.scenario import Scenario

_FIGURES_PERIOD = 0.15


class Channel(Protocol):
    """The way back to the server."""

    def send(self, type: str, **content: Any) -> None:
        """Send a message."""

    def check(self) -> None:
        """Raise if the job is no longer wanted."""


@attrs.frozen
class Request:
    """A design, as the page has it."""

    source: Source
    text: str
    values: Mapping[str, str] = attrs.Factory(dict)
    replication: int = 1
    pinned: bytes | None = None
    """A Point, pickled by a worker, which the server keeps without opening."""

    def load(self) -> "Scenario":
        """Build one design, whose run writes no files."""
        from actorsim.views.workbench.trust import load_text

        scenario = load_text(self.source, self.text, self.values)
        dropped = ("out", "jobs", "sweep", "baseline")
        settings = {key: value for key, value in scenario.settings.items() if key not in dropped}
        return attrs.evolve(scenario, settings=settings)


def prepare() -> None:
    """Import what the first job would wait for."""
    from actorsim.experiment import run
    from actorsim.views.workbench.figures import figures_of

    text = "[nodes.door]\ntype = 'Generator'\ninterarrival = 1"
    scenario = Request(Source(Path("sample.toml"), {}, False), text).load()
    figures_of(run(scenario, until=2, replications=3))


def check(request: Request, channel: Channel) -> None:
    """Tell whether text may be saved: what is on disk is trusted from then on."""
    try:
        # The next run would be with the command line's values, and a later one with none.
        for values in (request.source.values, {}):
            attrs.evolve(request, values=values).load()
    except Exception as error:
        channel.send("refused", reason=_explain(error, request))
    else:
        channel.send("checked")


def watch(request: Request, channel: Channel) -> None:
    """Record one replication. What is wrong with the text is for `estimate` to report."""
    from actorsim.experiment import run
    from actorsim.experiment.plan import make_plan
    from actorsim.views.workbench.recording import record

    with contextlib.suppress(Exception), _collected_warnings():
        scenario = request.load()
        design = make_plan(scenario, {}).designs[0]
        settings = design.settings
        if settings.warmup == "auto" and settings.customers:  # They count from its end.
            settings = run(scenario, progress=lambda *_: channel.check()).points[0].settings
        try:
            recording = record(
                design.blueprint,
                settings,
                title=scenario.title,
                time_unit=scenario.time_unit,
                replication=request.replication,
                pulse=channel.check,
            )
        except ActorsimError as error:
            channel.send("unwatchable", text=_explain(error, request))
        else:
            channel.send("recording", recording=recording)


def estimate(request: Request, channel: Channel) -> None:
    """Run the experiment, and send its figures as replications come in."""
    from actorsim.scenario.document import parse_document

    try:
        with _collected_warnings() as doubts:
            document = parse_document(request.text)
            channel.send("parameters", parameters=_parameters(document.parameters))
            scenario = request.load()
            channel.send("files", files=[str(path) for path in scenario.files])
            if "sweep" in map(str.casefold, document.run):
                doubts.append("The file's sweep is left out here: this is one design.")
            _run(scenario, request, channel, doubts)
    except Exception as error:
        text = _explain(error, request)
        channel.send("error", text=text, line=line_of(text, request.text))


def _run(scenario: "Scenario", request: Request, channel: Channel, doubts: list[str]) -> None:
    from actorsim.experiment import run
    from actorsim.views.workbench.figures import figures_of

    pinned = None if request.pinned is None else pickle.loads(request.pinned)
    next_figures = 0.0

    def progress(stage: str, done: float, wanted: int) -> None:
        channel.check()
        text = f"{int(done):,} of {wanted:,} {stage}"
        channel.send("progress", text=text, share=done / max(1, wanted))

    def interim(so_far: Callable[[], "Result"]) -> None:
        nonlocal next_figures
        channel.check()
        began = time.perf_counter()
        if began >= next_figures and (result := so_far()).points:
            # Warnings about too few replications would come and go.
            figures = figures_of(attrs.evolve(result, warnings=[]), pinned, doubts)
            channel.send("figures", figures=figures, final=False)
            spent = time.perf_counter() - began
            next_figures = began + max(_FIGURES_PERIOD, 5 * spent)

    result = run(scenario, progress=progress, interim=interim)
    channel.send("point", point=pickle.dumps(result.points[0]))
    channel.send("figures", figures=figures_of(result, pinned, doubts), final=True)


def _parameters(written: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "written": value if isinstance(value, str) else _as_toml(value),
            "value": value if isinstance(value, int | float) and math.isfinite(value) else None,
        }
        for name, value in written.items()
    ]


def _as_toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{_as_toml(key)} = {_as_toml(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _explain(error: Exception, request: Request) -> str:
    if not isinstance(error, ActorsimError):
        return "".join(traceback.format_exception_only(error)).strip()
    text = str(error).removeprefix(f"{request.source.path}: ")
    if isinstance(error, SimulationError):
        where = f" (replication {error.replication})" if error.replication else ""
        return f"{text}{where}\n{error.user_traceback}".strip()
    return text


@contextlib.contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    texts: list[str] = []

    def collect(message: object, *_: Any, **__: Any) -> None:
        if str(message) not in texts and len(texts) < 20:
            texts.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = collect
        yield texts
