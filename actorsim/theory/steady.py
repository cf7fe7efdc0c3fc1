"""What every formula returns, and the checks on what it is given."""

import math
from numbers import Real

import attrs

from actorsim.errors import InputError


@attrs.frozen(kw_only=True)
class SteadyState:
    """The long-run means of one station, under the names of a Queue's metrics."""

    wait: float
    """Time in line, over all who join it."""
    sojourn: float
    queue_length: float
    in_system: float
    utilisation: float
    throughput: float
    """Services completed in a unit of time."""
    loss: float = 0.0
    """The share of arrivals that find no room."""
    abandonment: float = 0.0
    """The share of arrivals that give up waiting."""


def by_littles_law(rate: float, wait: float, service: float, servers: float) -> SteadyState:
    """Complete the figures of a station that serves everyone who arrives."""
    return SteadyState(
        wait=wait,
        sojourn=wait + service,
        queue_length=rate * wait,
        in_system=rate * (wait + service),
        utilisation=rate * service / servers,
        throughput=rate,
    )


def check_amount(name: str, value: object, *, zero: bool = False) -> None:
    """Refuse all but a finite number above 0, or from 0 if `zero`."""
    if isinstance(value, Real) and (0 < float(value) < math.inf or (zero and value == 0)):
        return
    least = "of 0 or more" if zero else "above 0"
    raise InputError(f"{name} must be a finite number {least}, not {value!r}")


def check_count(name: str, value: object, *, least: float = 1, endless: bool = True) -> None:
    """Refuse all but a whole number from `least`, or infinity if `endless`."""
    if isinstance(value, Real):
        number = float(value)
        if number >= least and (number.is_integer() or (endless and number == math.inf)):
            return
    raise InputError(f"{name} must be a whole number of {least:g} or more, not {value!r}")


def check_stable(load: float) -> None:
    """Refuse a load at which an unlimited line grows for ever."""
    if load >= 1:
        raise InputError(f"there is no steady state at a load of {load:.4g}: it must be below 1")
