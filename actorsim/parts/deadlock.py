"""Finding nodes that wait for each other for ever."""

from typing import Any

from actorsim.errors import DeadlockError


def check_deadlock(start: Any) -> None:
    """Raise if `start` is stuck, and so is every node that could free it."""
    waits: dict[Any, list[Any]] = {}
    unseen = [start]
    while unseen:
        node = unseen.pop()
        if node not in waits:
            others = node.waits_for()
            if not others:
                return
            waits[node] = others
            unseen += others
    path: dict[Any, int] = {}
    node = start
    while node not in path:
        path[node] = len(path)
        node = waits[node][0]
    cycle = " -> ".join(each.name for each in [*list(path)[path[node] :], node])
    raise DeadlockError(
        f"deadlock: {cycle}. Each is full and waits for the next, so none can ever move. "
        "Give one of them more room, or break the cycle."
    )
