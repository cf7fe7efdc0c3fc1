"""The loops of a network, in the order in which customers reach them."""

from collections.abc import Mapping, Sequence


def components(after: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """Group nodes that can reach each other, upstream groups first (Kosaraju)."""
    before: dict[str, list[str]] = {node: [] for node in after}
    for node, targets in after.items():
        for target in targets:
            before[target].append(node)
    finished, seen = [], set[str]()
    stack = [(node, False) for node in after]
    while stack:
        node, leaving = stack.pop()
        if leaving:
            finished.append(node)
        elif node not in seen:
            seen.add(node)
            stack += [(node, True), *((target, False) for target in after[node])]
    groups = []
    for root in reversed(finished):
        if root in seen:
            seen.remove(root)
            group = [root]
            for node in group:
                fresh = [source for source in dict.fromkeys(before[node]) if source in seen]
                seen.difference_update(fresh)
                group += fresh
            groups.append(group)
    return groups
