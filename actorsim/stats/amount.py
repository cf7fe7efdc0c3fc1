"""Figures whose absence means zero."""


class Amount(float):
    """A figure that is 0, not unobserved, in a replication that never mentions it."""
