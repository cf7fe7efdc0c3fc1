"""The Queue for one node of a log."""

import functools
from collections.abc import Sequence

import numpy as np

from actorsim.analysis.fitting import plots
from actorsim.analysis.fitting.doubts import differ
from actorsim.analysis.fitting.draft import Draft, DraftNode
from actorsim.analysis.fitting.findings import counted, listed, number
from actorsim.analysis.fitting.order import Order
from actorsim.analysis.fitting.patience import differs_by_kind, find_patience
from actorsim.analysis.fitting.servers import Staffing
from actorsim.analysis.fitting.toml_text import commented_rows, key, string
from actorsim.analysis.fitting.visits import REJECTED, RENEGED, Headcount, Visits

_FEWEST_OF_A_KIND = 10


def add_station(
    draft: Draft, name: str, visits: Visits, staffing: Staffing | None, order: Order
) -> DraftNode:
    """`visits` are those of this node, in order of arrival."""
    node = draft.add(name, "Queue")
    if staffing is None:
        node.set("service", "0", f"None of {counted(len(visits), 'visit')} has a service time.")
        draft.unknowns.append(f"{name}: no service is recorded, so its time is set to 0.")
        return node
    _service(draft, node, visits[visits.served])
    most = _servers(draft, node, visits, staffing)
    _discipline(draft, node, order, staffing)
    if np.any(visits.outcome == RENEGED):
        _patience(draft, node, visits)
    if np.any(visits.outcome == REJECTED):
        _capacity(draft, node, visits, most)
    if (blocked := np.count_nonzero(visits.left > visits.finished)) > len(visits) / 100:
        draft.warnings.append(
            f"{name}: {counted(blocked, 'customer')} stayed after their service had ended. If the "
            'next node was full, give it a capacity and when_full = "block".'
        )
    return node


def _service(draft: Draft, node: DraftNode, served: Visits) -> None:
    took, kinds = served.finished - served.started, draft.log.kinds
    groups = {name: served.kind == code for code, name in enumerate(kinds)}
    common = {name: part for name, part in groups.items() if part.sum() >= _FEWEST_OF_A_KIND}
    if len(common) < 2 or not differ([took[part] for part in common.values()]):
        value, evidence = draft.fit(f"{node.name}, service", took, served.row)
        node.set("service", value, evidence + " It is alike for all kinds." * (len(common) > 1))
        return
    if len(common) < len(kinds):
        common["*"] = np.ones(len(served), dtype=bool)
    for kind, part in common.items():
        value, evidence = draft.fit(f"{node.name}, service of {kind}", took[part], served.row[part])
        node.set(
            f"service.{key(kind)}", value, "For rarer kinds, from all " * (kind == "*") + evidence
        )


def _servers(draft: Draft, node: DraftNode, visits: Visits, staffing: Staffing) -> int:
    clock, name = draft.log.clock, node.name
    if staffing.doubtful:
        draft.warnings.append(
            f"{name}: no number of servers fits well. In {staffing.contradictions:,} cases "
            "customers waited while servers seemed idle, or more were in service than usual. "
            "Breaks, other duties, travel or preemption would do that. The model has none of them."
        )
    if len(staffing.servers) == 1:
        servers, waited = max(int(staffing.servers[0]), 1), int(staffing.waited[0])
        evidence = (
            f"{counted(waited, 'customer')} of {len(visits):,} waited with {servers} in service."
        )
        if not waited:
            evidence = (
                f"At most {servers} of {len(visits):,} were in service at once, and none waited."
            )
            named = len(np.unique(visits.server[visits.server >= 0]))
            if servers < named < 2 * servers + 2:
                servers, evidence = named, f"{evidence} The log names {named} servers."
            evidence += " There may be more."
            draft.unknowns.append(
                f"{name}: the servers were never seen all busy with someone waiting, so there are "
                f"at least {servers}, and perhaps more."
            )
        node.set("servers", str(servers), evidence)
        return servers
    rows, unsure = [], []
    edges = staffing.edges if staffing.cycle else np.r_[0, staffing.edges[1:]]
    for start, servers, waited, started in zip(
        edges, staffing.servers, staffing.waited, staffing.started, strict=False
    ):
        label = clock.label(start, staffing.cycle)
        note = f"{counted(started, 'service')}; {waited:,} waited with all busy"
        rows.append((f"[{number(start, 12)}, {servers}]", f"{label}  {note}"))
        unsure += [label] * bool(servers and not waited)
    node.set(
        "shifts",
        commented_rows(rows),
        "[from, servers], by how many were in service when customers had to wait. Hours without "
        "customers tell nothing, and take the number of the hours next to them.",
    )
    if staffing.cycle:
        node.set("cycle", number(staffing.cycle, 12))
    if unsure:
        draft.unknowns.append(
            f"{name}: from {listed(unsure)} the servers were never all busy, so there may be more."
        )
    if staffing.overlapping:
        draft.warnings.append(
            f"{name}: at a change of shift, all new servers start while the old ones finish. In "
            "the model, only those who go off duty work overtime, so its waits are a little longer."
        )
    shown, across = clock.axis(staffing.edges, staffing.cycle)
    counts = staffing.servers.astype(float)
    node.plots.append(functools.partial(plots.steps, "Servers", shown, counts, across, "servers"))
    return int(staffing.servers.max())


def _discipline(draft: Draft, node: DraftNode, order: Order, staffing: Staffing) -> None:
    if not order.known:
        if staffing.waited.any():
            draft.unknowns.append(
                f"{node.name}: too few waited together to show the order of service. First come, "
                "first served is assumed."
            )
        return
    choices = f"{order.share:.1%} of {order.choices:,} choices among waiting customers"
    evidence = f"This explains {choices}."
    if order.discipline == "random":
        evidence = f"No rule is seen: first come, first served explains only {choices}."
    elif order.share < 0.9:
        draft.warnings.append(
            f"{node.name}: the order of service, {order.discipline}, explains only {choices}."
        )
    node.set("discipline", string(order.discipline), evidence)


def _patience(draft: Draft, node: DraftNode, visits: Visits) -> None:
    log = draft.log
    groups = {"patience": visits}
    if log.kinds and differs_by_kind(visits):
        groups = {
            f"patience.{key(kind)}": visits[visits.kind == code]
            for code, kind in enumerate(log.kinds)
        }
    for setting, part in groups.items():
        found = find_patience(part, log.step, log.clock.unit)
        node.set(setting, string(found.expression), found.evidence)
        node.plots += filter(None, [found.plot])
        draft.warnings += [f"{node.name}: {found.doubt}"] * bool(found.doubt)


def _capacity(draft: Draft, node: DraftNode, visits: Visits, servers: int) -> None:
    stayed = visits[(visits.outcome != REJECTED) & ~np.isnan(visits.left)]
    inside = Headcount(stayed.arrived, stayed.left)
    found = inside.at(visits.arrived[visits.outcome == REJECTED])
    usual = max(int(np.bincount(found).argmax()), 1)
    share = float(np.mean(found == usual))
    if share < 0.6:
        # The limit that turns away as many as the log did.
        all_found = inside.at(visits.arrived) - (visits.outcome != REJECTED)
        usual = max(int(np.quantile(all_found, 1 - len(found) / len(visits), method="higher")), 1)
        share = float(np.mean(found == usual))
        draft.warnings.append(
            f"{node.name}: customers were turned away or balked at different lengths of the queue. "
            "The model has one limit for all."
        )
    evidence = f"{len(found):,} did not join, and {share:.0%} of them found {usual} in the node."
    node.set("capacity" if usual >= servers else "balk_at", str(usual), evidence)


def shared_servers(visits: Visits, names: Sequence[str]) -> list[str]:
    """Warn of servers who work at several nodes. Those numbered within each node don't count."""
    served = visits[visits.served & (visits.server >= 0)]
    served = served[np.lexsort((served.started, served.server))]
    moved = (np.diff(served.server) == 0) & (np.diff(served.node) != 0)
    at_once = served.started[1:] < served.finished[:-1]
    if moved.sum() < 20 or at_once[moved].mean() > 0.02:
        return []
    nodes = [
        names[code] for code in np.unique(np.r_[served.node[1:][moved], served.node[:-1][moved]])
    ]
    return [
        f"Servers move between {listed(nodes)}, but the model gives each node its own. For shared "
        "staff, add a Pool and give these nodes `needs`."
    ]
