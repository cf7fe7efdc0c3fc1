"""How many customers took each wire, where the nodes' counts tell it for certain."""

from collections import Counter

from actorsim.experiment.results.point import Point
from actorsim.experiment.results.shape import Shape

Edge = tuple[str, str, str]


def is_reference(shape: Shape, edge: Edge) -> bool:
    """Tell whether a wire only names a node, and carries no customers."""
    return edge[1] in shape.about(edge[0]).references


def flows(point: Point) -> dict[Edge, float]:
    """Return the mean number of customers in a replication, for the wires where it is known."""
    shape = point.shape
    wires = Counter(edge for edge in shape.edges if not is_reference(shape, edge))
    entries = Counter(receiver for _, _, receiver in wires)
    ports = Counter((sender, receiver) for sender, _, receiver in wires)
    # A custom process can send to any node by its name, with no wire to show for it.
    unbound = {node for node in shape.nodes if not shape.about(node).theory}
    found = {}
    for edge, repeats in wires.items():
        sender, port, receiver = edge
        counts = shape.about(sender).flows.get(port, ())
        arrivals = shape.about(receiver).arrivals
        flow = None
        if counts:
            flow = _total(point, sender, [count.replace("{}", receiver) for count in counts])
            if any("{}" in count for count in counts):
                flow = flow if ports[sender, receiver] == 1 else None  # or they share the count
            elif flow is not None:
                flow *= repeats  # Each wire of the port carries them all, as at a Fork.
        elif arrivals and entries[receiver] == 1 and unbound <= {sender}:
            flow = _total(point, receiver, [arrivals])
        if flow is not None:
            found[edge] = flow
    return found


def _total(point: Point, node: str, counts: list[str]) -> float | None:
    names = [f"{node}.{count}" for count in counts]
    if all(name in point for name in names):
        return sum(float(point.metrics.column(name).mean()) for name in names)
    return None
