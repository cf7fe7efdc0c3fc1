"""From a model and settings to the points that are to be run."""

import itertools
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from actorsim.errors import InputError, suggest
from actorsim.experiment.results.columns import Chunk
from actorsim.experiment.results.comparison import find
from actorsim.experiment.results.enquiry import Enquiry
from actorsim.experiment.results.estimate import unknown_metric
from actorsim.experiment.results.point import label_of
from actorsim.experiment.results.selection import matching
from actorsim.experiment.results.shape import Shape
from actorsim.experiment.setting_checks import flatten
from actorsim.experiment.settings import NUMERIC_SETTINGS, Settings
from actorsim.experiment.workers.jobs import read_jobs
from actorsim.files import StrPath
from actorsim.kernel import Limits
from actorsim.kernel.schedulers import make_scheduler
from actorsim.model.declarations import is_shipped
from actorsim.model.expressions import number_of
from actorsim.network import Blueprint, Network
from actorsim.network.rounding import check_resolution
from actorsim.network.wiring import check_ends
from actorsim.stats.questions import HIDDEN, Name
from actorsim.theory.traffic import Traffic

if TYPE_CHECKING:
    from actorsim.scenario import Scenario

Model: TypeAlias = "Network | Scenario | Callable[..., Network]"

_NOT_SETTINGS = ("jobs", "out")


@attrs.frozen(eq=False, slots=False)
class Design:
    """One point of an experiment, checked and ready to run."""

    parameters: dict[str, Any]
    swept: dict[str, Any]
    blueprint: Blueprint
    settings: Settings
    enquiry: Enquiry

    @cached_property
    def traffic(self) -> Traffic:
        """The solution of its traffic equations."""
        return Traffic(self.blueprint)

    def check_metric_names(self, first: Chunk, in_sweep: bool) -> None:
        """Catch a misspelt metric after the first replication, not after all."""
        settings, enquiry = self.settings, self.enquiry
        known = [name for name in (*enquiry.measures, *first.debuts) if not name.endswith(HIDDEN)]
        for asked in (*settings.precision, *settings.metrics, *enquiry.measures):
            optional = asked not in settings.precision and asked not in enquiry.measures
            for name in enquiry.sources(asked):
                missing = not matching([name], known) or ("*" in name and not optional)
                if missing and not self._may_yet_come(name, first, in_sweep and optional):
                    raise self._unknown(name, asked, known)

    def _may_yet_come(self, name: str, first: Chunk, elsewhere: bool) -> bool:
        """Tell whether a rare kind, a rare event in a custom process or another point has it."""
        parts = Name.of(name)
        node, rest = Shape.of(self.blueprint).split(parts.subject)
        template = self.blueprint.nodes.get(node)
        if parts.beside(".mean") in first.debuts and not parts.figure.startswith(".share["):
            return False
        if template is None:
            return elsewhere or "[" in rest
        if parts.period and parts.beside(parts.figure).removesuffix(parts.period) in first.debuts:
            return self.settings.until is None or self.settings.customers is not None
        return "[" in rest or ".share[" in name or not is_shipped(type(template))

    def _unknown(self, name: str, asked: str, known: list[str]) -> InputError:
        if asked not in self.enquiry.measures:
            return unknown_metric(name, known)
        advice = suggest(
            name, [f"{name}.mean"] if f"{name}.mean" in known else [*self.parameters, *known]
        )
        return InputError(f'[measures] {asked}: there is no parameter or metric "{name}". {advice}')


@attrs.frozen(eq=False)
class Plan:
    """An experiment, checked and ready to run."""

    scenario: "Scenario | None"
    settings: Settings
    """Those that all points share."""
    designs: list[Design]
    jobs: int | str
    out: StrPath | None


def make_plan(
    model: Model,
    given: Mapping[str, Any],
    limits: Limits | None = None,
    *,
    jobs: int | str | None = None,
    out: StrPath | None = None,
) -> Plan:
    """Check the settings, which overrule a scenario's own, and build every point."""
    scenario = scenario_of(model)
    settings = read_settings(scenario, given)
    points = designs(model, settings, given, limits)
    if not isinstance(settings.baseline, str):
        find([design.swept for design in points], settings.baseline)
    if scenario is not None:
        jobs = scenario.settings.get("jobs") if jobs is None else jobs
        out = folder_in(scenario) if out is None else out
    return Plan(scenario, settings, points, read_jobs(1 if jobs is None else jobs), out)


def scenario_of(model: Model) -> "Scenario | None":
    """Return the model if it is a scenario."""
    if isinstance(model, Network) or callable(model):
        return None
    if not hasattr(model, "with_values"):
        raise InputError(
            "an experiment needs a Network, a function that returns one, or a scenario from "
            f"actorsim.load(), not {model!r:.60}"
        )
    return model


def read_settings(scenario: "Scenario | None", given: Mapping[str, Any]) -> Settings:
    """Check the [run] table with the settings that overrule it."""
    if scenario is None:
        return Settings.read(given)
    given = {key: _with_units(key, value, scenario) for key, value in given.items()}
    table = {key: value for key, value in scenario.settings.items() if key not in _NOT_SETTINGS}
    if "cluster" in table:
        raise InputError(f"{scenario.path}: [run] can't choose a cluster. Use --cluster.")
    if isinstance(table.get("sweep"), Mapping):
        # A value set from outside takes the place of the file's sweep over it.
        axes = flatten(table["sweep"])
        table["sweep"] = {key: axes[key] for key in axes if key not in scenario.overrides}
        replaced = "sweep" in given or len(table["sweep"]) < len(axes)
        if replaced and isinstance(table.get("baseline"), Mapping):
            del table["baseline"]
    try:
        return Settings.read(table, given)
    except InputError as error:
        if _complaint(table) == str(error):
            raise InputError(f"{scenario.path}: [run] {error}") from None
        raise


def _with_units(key: str, value: Any, scenario: "Scenario") -> Any:
    """Read a setting such as --until "8 h" as the [run] table would."""
    if key not in NUMERIC_SETTINGS or not isinstance(value, str) or value == "auto":
        return value
    if not (re.search(r"\d", value) or set(re.findall(r"\w+", value)) & set(scenario.parameters)):
        return value
    try:
        return number_of(value, scenario.time_unit, scenario.parameters)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


@contextmanager
def used_by_figures(given: Mapping[str, Any]) -> Iterator[None]:
    """Keep a scenario from calling a parameter unused that a figure names, as in within[limit]."""
    asked = [given[key] for key in ("metrics", "precision", "measures") if given.get(key)]
    if not asked:
        yield
        return
    names = "|".join(set(re.findall(r"\w+", str(asked))))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f".*: nothing uses the parameter ({names}),")
        yield


def _complaint(table: Mapping[str, Any]) -> str:
    try:
        Settings.read(table)
    except InputError as error:
        return str(error)
    return ""


def folder_in(scenario: "Scenario") -> Path | None:
    """Return the folder that a scenario wants its results in."""
    name = scenario.settings.get("out")
    if name is None:
        return None
    home = scenario.path.parent
    if isinstance(name, str) and "\0" not in name:
        folder = home / name
        if folder.resolve().is_relative_to(home.resolve()):
            return folder
    raise InputError(
        f"{scenario.path}: [run] out must name a folder inside the scenario's own. "
        "--out can name any."
    )


def check_ending(design: Design) -> None:
    """Refuse a run that could never end."""
    settings = design.settings
    if settings.drain and settings.until is None:
        raise InputError('"drain" needs "until", the time at which the sources stop')
    if settings.drain or not (settings.until or settings.customers):
        check_ends(design.blueprint, draining=settings.drain)


def designs(
    model: Model, settings: Settings, given: Mapping[str, Any], limits: Limits | None
) -> list[Design]:
    """Build every point, so that a bad one is refused before any is run."""
    make_scheduler(settings.scheduler)
    made = []
    for values in itertools.product(*settings.sweep.values()):
        swept = dict(zip(settings.sweep, values, strict=True))
        try:
            made.append(make_design(model, swept, settings, given, limits))
        except InputError as error:
            if swept:
                error.args = (f"at {label_of(swept)}: {error}",)
            raise
    return made


def make_design(
    model: Model,
    swept: dict[str, Any],
    settings: Settings,
    given: Mapping[str, Any],
    limits: Limits | None,
) -> Design:
    """Build the point with these values. `given` are the settings that overrule a file's."""
    parameters: dict[str, Any] = {}
    network: object
    if (scenario := scenario_of(model)) is not None:
        with used_by_figures(given):
            varied = scenario.with_values(swept) if swept else scenario
        if varied.settings != scenario.settings:  # Its expressions may use a swept parameter.
            settings = read_settings(varied, {**given, "sweep": settings.sweep})
        parameters = {**varied.overrides, **swept, **varied.parameters}
        network, limits = varied.network, limits or varied.limits
    elif isinstance(model, Network):
        network, parameters = model.with_values(swept) if swept else model, swept
    elif callable(model):
        network, parameters = model(**swept), swept
    if not isinstance(network, Network):
        raise InputError(f"the model's function must return a Network, not {network!r:.60}")
    if not isinstance(limits, Limits | None):
        raise InputError(f"limits must be a Limits object, not {limits!r:.60}")
    blueprint = network.blueprint(limits)
    check_resolution(blueprint, settings.resolution)
    time_unit = scenario.time_unit if scenario else None
    enquiry = Enquiry.read(settings, parameters, time_unit, len(blueprint.nodes))
    return Design(parameters, swept, blueprint, settings, enquiry)
