"""The bounds that turn a runaway model into a message."""

import attrs

from actorsim.errors import InputError


@attrs.frozen(kw_only=True)
class Limits:
    """Bounds far above real use. Raise one if a sound model meets it."""

    signals_per_instant: int = 5_000_000
    """Deliveries while the clock stands still."""
    pending_signals: int = 3_000_000
    """Signals sent and not yet delivered."""
    customers: int = 2_000_000
    """Customers in the network at once."""
    nodes: int = 1_000_000
    """Nodes of a network, and processes alive at once."""
    nesting: int = 32
    """Templates inside templates."""

    def __attrs_post_init__(self) -> None:
        for name, value in attrs.asdict(self).items():
            if isinstance(value, bool) or not isinstance(value, int) or not 1 <= value < 2**62:
                raise InputError(f'the limit "{name}" must be a whole number from 1, not {value!r}')
