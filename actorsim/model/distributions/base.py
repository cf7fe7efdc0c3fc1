"""What every distribution offers, and the checks on their parameters."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, ParamSpec, Self, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from actorsim.errors import InputError

Samples = NDArray[Any]
P = ParamSpec("P")
D = TypeVar("D", bound="Distribution")

FUNCTIONS: dict[str, Callable[..., "Distribution"]] = {}
"""The calls that make a distribution, by the name that scenarios use."""


@attrs.frozen(repr=False)
class Distribution:
    """A source of values for `Process.draw`. It has no state: streams keep the place."""

    @property
    def mean(self) -> float:
        """The expected value: inf where it diverges, NaN where it is not known."""
        raise NotImplementedError

    @property
    def variance(self) -> float:
        """The variance: inf where it diverges, NaN where it is not known."""
        raise NotImplementedError

    @property
    def least(self) -> float:
        """A bound that no value is below."""
        return 0.0

    @property
    def whole(self) -> bool:
        """Whether every value is an int."""
        return False

    @property
    def finite(self) -> bool:
        """Whether no value is inf, the time that never comes."""
        return True

    @property
    def outcomes(self) -> tuple[Any, ...] | None:
        """All the values, if they were given as a list."""
        return None

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        """Draw `size` values."""
        raise NotImplementedError

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __repr__(self) -> str:
        fields = [field for field in attrs.fields(type(self)) if field.repr]
        shown = [
            f"{field.alias}={_brief(getattr(self, field.name))}"
            for field in fields
            if getattr(self, field.name) != field.default
        ]
        return f"{type(self).__name__.lower()}({', '.join(shown)})"


def _brief(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_brief, value[:8]))}{', ...' if len(value) > 8 else ''}]"
    return f"{value:.12g}" if isinstance(value, float) else repr(value)


def public(function: Callable[P, D]) -> Callable[P, D]:
    """Offer a function to scenarios, and put its name before its complaints."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> D:
        try:
            made = function(*args, **kwargs)
            made.mean, made.variance  # noqa: B018 (extreme parameters overflow here, not later)
        except InputError as error:
            raise InputError(f"{function.__name__}: {error}") from None
        except (OverflowError, ZeroDivisionError):
            raise InputError(f"{function.__name__}: the numbers are too large or small") from None
        except TypeError as error:
            usage = (inspect.getdoc(function) or "").partition(":")[0].replace("`", "")
            ambiguous = "positional" in str(error) and "missing" not in str(error)
            problem = "its numbers are ambiguous without names" if ambiguous else error
            raise InputError(f"{function.__name__}: {problem}. Write {usage}.") from None
        return made

    FUNCTIONS[function.__name__] = call
    return call


def number(name: str, value: object, *, infinite: bool = False) -> float:
    """Check that a parameter is a number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r:.60}")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(f"{name} is too large") from None
    if math.isnan(result) or (math.isinf(result) and not infinite):
        raise InputError(f"{name} must be a finite number, not {result}")
    return result


def positive(name: str, value: object) -> float:
    """Check that a parameter is above zero."""
    result = number(name, value)
    if result <= 0:
        raise InputError(f"{name} must be above 0, not {result:g}")
    return result


def non_negative(name: str, value: object) -> float:
    """Check a parameter that may be at either end of its range, 0 or inf."""
    result = number(name, value, infinite=True)
    if result < 0:
        raise InputError(f"{name} must be 0 or more, not {result:g}")
    return result


def inverse(rate: float) -> float:
    """Return the mean time for a rate. At a rate of 0 it never comes."""
    if 0 < rate < math.inf:
        return positive("1 / rate", 1 / rate)
    return 0.0 if rate else math.inf


def whole_number(name: str, value: object, least: int) -> int:
    """Check that a parameter is a whole number."""
    result = number(name, value)
    if not result.is_integer() or not least <= result <= 1e15:
        raise InputError(f"{name} must be a whole number from {least}, not {result:g}")
    return int(result)


def probability(name: str, value: object) -> float:
    """Check that a parameter lies in [0, 1]."""
    result = number(name, value)
    if not 0 <= result <= 1:
        raise InputError(f"{name} must be between 0 and 1, not {result:g}")
    return result


def listed(name: str, values: object) -> tuple[Any, ...]:
    """Check that a parameter is a list with something in it."""
    if isinstance(values, str | bytes | dict | set | frozenset) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {values!r:.60}")
    result = tuple(values)
    if not result:
        raise InputError(f"{name} must not be empty")
    return result


def shares(values: object, size: int) -> tuple[float, ...]:
    """Check `size` probabilities that add up to 1, and remove the rounding from their sum."""
    result = [probability("each probability", value) for value in listed("probabilities", values)]
    if len(result) != size:
        raise InputError(f"{size} probabilities are needed, one for each, not {len(result)}")
    total = math.fsum(result)
    if abs(total - 1) > 1e-6:
        raise InputError(f"the probabilities must add up to 1, not {total:.10g}")
    return tuple(value / total for value in result)


def one_of(**options: object) -> tuple[str, float]:
    """Return the name and the value, 0 or more, of the only option that is given."""
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        raise InputError(f"give exactly one of {', '.join(f'{name}=' for name in options)}")
    return given[0], non_negative(given[0], options[given[0]])
