"""The Generators of a model: one for each node at which customers enter."""

import attrs
import numpy as np

from actorsim.analysis.fitting.arrival_fit import plot_rates, write_rates
from actorsim.analysis.fitting.doubts import cross_table, depends, doubts
from actorsim.analysis.fitting.draft import Draft, DraftNode
from actorsim.analysis.fitting.findings import counted, listed, number, shares
from actorsim.analysis.fitting.ranking import as_observed, rank
from actorsim.analysis.fitting.rates import (
    Coverage,
    Profile,
    describe_dispersion,
    find_batches,
    period_of,
    profile_of,
    simplified,
)
from actorsim.analysis.fitting.sample import Floats
from actorsim.analysis.fitting.toml_text import inline_table, node_name, string
from actorsim.analysis.fitting.visits import Visits

_FEWEST_FOR_A_SHAPE = 50


@attrs.frozen
class LogCalendar:
    """How the time of a log is cut up for its rates."""

    coverage: Coverage
    cycle: float | None
    period: float
    fine: float | None
    """The step at which a rate may change. None keeps every period, as the user asked."""
    opens: float = 0.0
    """When steady arrivals begin, in a model whose other timetables don't repeat."""

    def profile(self, times: Floats) -> Profile:
        return profile_of(times, self.coverage, self.period, self.cycle)


def add_sources(
    draft: Draft, entries: Visits, calendar: LogCalendar, priorities: tuple[int, ...]
) -> bool:
    """Add Generators for first visits, in order of arrival. Return whether any has `rates`."""
    log, timed = draft.log, False
    doors = np.unique(entries.node)
    for door in doors:
        here = entries[entries.node == door]
        name = "arrivals" + f"_{draft.names[door]}" * (len(doors) > 1)
        parts = {name: here}
        periods = period_of(here.arrived, calendar.profile(here.arrived).edges, calendar.cycle)
        if calendar.cycle and depends(cross_table(here.kind, periods)):
            parts = {
                f"{name}_{node_name(log.kinds[kind])}": here[here.kind == kind]
                for kind in np.unique(here.kind)
            }
        for name, part in parts.items():
            node = draft.add(draft.new_name(name), "Generator")
            timed |= _arrivals(draft, node, part, calendar)
            _kinds(node, part, log.kinds, priorities)
            node.set("to", string(draft.itinerary or draft.entrances[door]))
    return timed


def _arrivals(draft: Draft, node: DraftNode, entries: Visits, calendar: LogCalendar) -> bool:
    log, times, rows = draft.log, entries.arrived, entries.row
    profile = calendar.profile(times)
    sizes = find_batches(times, log.step, profile) if log.has_arrivals else None
    if sizes is not None:
        times, firsts = np.unique(times, return_index=True)
        profile, rows = calendar.profile(times), rows[firsts]
    varies = calendar.fine is None or profile.varies()
    doubt = describe_dispersion(profile, log.clock)[1] if log.has_arrivals or varies else []
    if varies:
        if calendar.fine:
            fine = profile_of(times, calendar.coverage, calendar.fine, calendar.cycle)
            profile = simplified(fine, max(1, round(calendar.period / calendar.fine)))
        evidence = f"[from, rate], from {counted(len(times), 'row')}."
        rates = write_rates(profile, log.clock, batches=sizes is not None)
        node.set(
            "rates", rates, evidence + " Periods that are alike are joined." * bool(calendar.fine)
        )
        node.plots.append(plot_rates(profile, log.clock))
        if calendar.cycle:
            node.set("cycle", number(calendar.cycle, 12))
        else:
            node.set("closes", number(profile.edges[-1], 12))
    else:
        mean = profile.observed.sum() / len(times)
        value = string(f"exponential(mean={number(mean)})")
        evidence = f"{counted(len(times), 'row')} at a steady rate, taken to be Poisson arrivals."
        gaps = np.diff(calendar.coverage.before(times))
        gaps = np.round(gaps / log.step) * log.step if log.step else gaps
        if log.has_arrivals and len(gaps) >= _FEWEST_FOR_A_SHAPE and gaps.mean() > 2 * log.step:
            ranking = rank(gaps, differences=True, quick=True)
            value, evidence = draft.use(f"{node.name}, time between arrivals", ranking)
            if not ranking.expression.startswith("exponential"):
                doubt = [each for each in doubts(gaps, rows[1:]) if "outlier" not in each]
        node.set("interarrival", value, evidence)
        if calendar.opens:
            node.set("opens", number(calendar.opens, 12))
    if sizes is not None:
        evidence = f"{len(entries):,} customers came in {counted(len(sizes), 'batch', 'batches')}."
        node.set("batch", string(as_observed(sizes.astype(float))), evidence)
    draft.warnings += [f"{node.name}: {each}" for each in doubt]
    return varies


def _kinds(node: DraftNode, entries: Visits, kinds: list[str], priorities: tuple[int, ...]) -> None:
    if not kinds:
        return
    codes, counts = np.unique(entries.kind, return_counts=True)
    names = [kinds[code] for code in codes]
    table = inline_table(dict(zip(names, shares(counts.tolist()), strict=True)))
    evidence = listed([f"{count:,} {name}" for name, count in zip(names, counts, strict=True)])
    node.set("kind", table, f"{evidence}.")
    if priorities:
        ranks = {kinds[code]: str(priorities[code]) for code in codes}
        node.set("priority", inline_table(ranks), "Lower goes first. From who overtook whom.")
