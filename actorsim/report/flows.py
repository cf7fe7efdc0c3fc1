"""How many customers took each wire, where the nodes' counts tell it for certain."""

from collections import Counter

from actorsim.experiment.results.point import Point, Shape
from actorsim.model.about import about
from actorsim.nodes import BUILT_IN
from actorsim.report.words import is_built_in

Edge = tuple[str, str, str]

_STATION = {"to": ("served",), "rejected": ("rejected", "balked"), "reneged": ("reneged",)}
_SENT: dict[str, dict[str, tuple[str, ...]]] = {
    **dict.fromkeys(("Queue", "Machine", "Delay"), _STATION),
    **{name: {"to": ("count",)} for name in ("Assign", "Release", "Unbatch", "Fork")},
    "Buffer": {port: counts for port, counts in _STATION.items() if port != "to"},
    "Generator": {"to": ("generated",)},
    "Batch": {"to": ("batches",)},
    "Join": {"to": ("count",), "incomplete": ("incomplete",)},
}
_RECEIVED = {
    **dict.fromkeys(("Queue", "Machine", "Delay", "Buffer", "Acquire"), "arrived"),
    **dict.fromkeys(("Sink", "Assign", "Release", "Fork"), "count"),
}
_REFERENCES = {(cls.__name__, port) for cls in BUILT_IN for port in about(cls).references}


def is_reference(shape: Shape, edge: Edge) -> bool:
    """Tell whether a wire only names a node, and carries no customers."""
    return (shape.nodes[edge[0]], edge[1]) in _REFERENCES


def flows(point: Point) -> dict[Edge, float]:
    """Return the mean number of customers in a replication, for the wires where it is known."""
    shape = point.shape
    wires = Counter(edge for edge in shape.edges if not is_reference(shape, edge))
    entries = Counter(receiver for _, _, receiver in wires)
    custom = {node for node in shape.nodes if not is_built_in(shape, node)}
    found = {}
    for edge, repeats in wires.items():
        sender, port, receiver = edge
        sort = shape.nodes[sender]
        counts = (f"routed[{receiver}]",) if sort == "Router" else _SENT.get(sort, {}).get(port)
        flow = None
        if counts:
            flow = _total(point, sender, counts)
            if flow is not None and sort == "Fork":
                flow *= repeats
        # A custom process can send to any node by its name, with no wire to show for it.
        elif entries[receiver] == 1 and custom <= {sender} and shape.nodes[receiver] in _RECEIVED:
            flow = _total(point, receiver, (_RECEIVED[shape.nodes[receiver]],))
        if flow is not None:
            found[edge] = flow
    return found


def _total(point: Point, node: str, counts: tuple[str, ...]) -> float | None:
    names = [f"{node}.{count}" for count in counts]
    # A count with a rate is a custom process's own, whose meaning is unknown.
    if all(name in point and f"{name}.rate" not in point for name in names):
        return sum(float(point.metrics.column(name).mean()) for name in names)
    return None
