"""The terms that draw: distributions, those with arguments from the run, and mixtures."""

import math
from typing import Any, Final, final

from actorsim import native
from actorsim.errors import InputError
from actorsim.model.distributions import FUNCTIONS, Constant, exponential, normal, uniform
from actorsim.model.distributions.streams import Stream
from actorsim.native import compiled
from actorsim.parts.customer import Customer
from actorsim.parts.expressions.terms import BranchTerm, RunningTerm

_UNIFORM, _NORMAL, _EXPONENTIAL = uniform(0, 1), normal(0, 1), exponential(mean=1)

OTHER: Final = 0
BY_MEAN: Final = 1
BY_RATE: Final = 2
UNIFORM: Final = 3
NORMAL: Final = 4
LOGNORMAL: Final = 5
TRIANGULAR: Final = 6
WEIBULL: Final = 7
PARETO: Final = 8
BERNOULLI: Final = 9
POISSON: Final = 10
GAMMA_BY_SCALE: Final = 11
GAMMA_BY_RATE: Final = 12
GAMMA_BY_MEAN: Final = 13
GAMMA_BY_SD: Final = 14

# For a call with these arguments, in the order of its signature: the recipe, and what it draws.
_RECIPES: dict[str, tuple[int, Any]] = {
    "exponential mean": (BY_MEAN, _EXPONENTIAL),
    "exponential rate": (BY_RATE, _EXPONENTIAL),
    "uniform low high": (UNIFORM, _UNIFORM),
    "normal mean sd": (NORMAL, _NORMAL),
    "normal mean sd low": (NORMAL, _NORMAL),
    "normal mean sd low high": (NORMAL, _NORMAL),
    "lognormal mean sd": (LOGNORMAL, _NORMAL),
    "triangular low mode high": (TRIANGULAR, _UNIFORM),
    "weibull shape scale": (WEIBULL, _EXPONENTIAL),
    "pareto shape scale": (PARETO, _EXPONENTIAL),
    "bernoulli p": (BERNOULLI, _UNIFORM),
    "poisson mean": (POISSON, _EXPONENTIAL),
    "gamma shape scale": (GAMMA_BY_SCALE, _NORMAL),
    "gamma shape rate": (GAMMA_BY_RATE, _NORMAL),
    "gamma shape mean": (GAMMA_BY_MEAN, _NORMAL),
    "gamma mean sd": (GAMMA_BY_SD, _NORMAL),
    "erlang k rate": (GAMMA_BY_RATE, _NORMAL),
    "erlang k mean": (GAMMA_BY_MEAN, _NORMAL),
}


@compiled
class DrawTerm(RunningTerm):
    """A distribution whose arguments are fixed."""

    stream: Stream
    last: float  # for a message: what it drew,
    turn: int  # and in which evaluation

    def prepare(self) -> None:
        self.stream = self.owner.new_stream(self.source)

    def number(self, customer: Customer | None) -> float:
        self.turn = self.owner.turn
        self.last = self.stream.draw()
        return self.last

    def value(self, customer: Customer | None) -> Any:
        return self.number(customer) if self.stream.labels is None else self.stream.draw_value()


@compiled
@final
class LiveDrawTerm(DrawTerm):
    """A distribution whose arguments come from the run, made from standard random numbers."""

    recipe: int
    whole_shape: bool
    spare: Stream
    a: float
    b: float
    c: float
    d: float

    def prepare(self) -> None:
        recipe, standard = _RECIPES.get(" ".join(self.source.detail), (OTHER, _UNIFORM))
        self.recipe = recipe
        self.whole_shape = self.source.detail[0] == "erlang"
        self.stream = self.owner.new_stream(standard)
        self.spare = self.owner.node.streams.stream(self.stream.name + "+", _EXPONENTIAL)

    def number(self, customer: Customer | None) -> float:
        size = len(self.operands)
        self.a = self.operands[0].number(customer)
        self.b = self.operands[1].number(customer) if size > 1 else 0.0
        self.c = self.operands[2].number(customer) if size > 2 else -math.inf
        self.d = self.operands[3].number(customer) if size > 3 else math.inf
        drawn = self.stream.draw()
        usual = abs(self.a) + abs(self.b) < 1e150
        result = self._quickly(self.a, self.b, drawn) if usual else math.nan
        self.last = result if result == result else _by_call(self, customer)
        self.turn = self.owner.turn
        return self.last

    def _quickly(self, a: float, b: float, drawn: float) -> float:
        """Return NaN for all that is unusual, be it a mistake or the end of a range."""
        recipe = self.recipe
        if recipe == BY_MEAN and a >= 0.0:
            return drawn * a
        if recipe == BY_RATE and a > 0.0:
            return drawn * (1.0 / a)
        if recipe == UNIFORM and a <= b:
            return a + (b - a) * drawn
        if recipe == NORMAL and b > 0.0 and self.c < self.d:
            for _ in range(50):
                if self.c <= a + b * drawn <= self.d:
                    return a + b * drawn
                drawn = self.stream.draw()
        elif recipe == TRIANGULAR and a <= b <= self.c and a < self.c < 1e150:
            if drawn * (self.c - a) < b - a:
                return a + native.sqrt(drawn * (self.c - a) * (b - a))
            return self.c - native.sqrt((1.0 - drawn) * (self.c - a) * (self.c - b))
        elif recipe == BERNOULLI and 0.0 <= a <= 1.0:
            return 1.0 if drawn < a else 0.0
        elif recipe == POISSON and 0.0 <= a <= 200.0:
            count = 0.0
            while drawn < a:
                count += 1.0
                drawn += self.stream.draw()
            return count
        elif a > 1e-150 and b > 1e-150:
            return self._skewed(a, b, drawn)
        return math.nan

    def _skewed(self, a: float, b: float, drawn: float) -> float:
        recipe = self.recipe
        if recipe == LOGNORMAL:
            spread = native.log(1.0 + (b / a) * (b / a))
            return a * native.exp(native.sqrt(spread) * drawn - spread / 2.0)
        if recipe == WEIBULL:
            return b * native.power(drawn, 1.0 / a)
        if recipe == PARETO:
            return b * native.exp(drawn / a)
        if recipe < GAMMA_BY_SCALE or (self.whole_shape and a != native.floor(a)):
            return math.nan
        if recipe == GAMMA_BY_SD:
            usual = 1e-50 < a / b < 1e50
            return self._gamma((a / b) * (a / b), drawn) * b * b / a if usual else math.nan
        scale = b if recipe == GAMMA_BY_SCALE else 1.0 / b if recipe == GAMMA_BY_RATE else b / a
        return self._gamma(a, drawn) * scale

    def _gamma(self, shape: float, drawn: float) -> float:
        """Marsaglia and Tsang's method, in which an exponential is minus the log of a uniform."""
        if shape < 1.0:
            shrink = native.exp(-self.spare.draw() / shape)
            return self._gamma(shape + 1.0, drawn) * shrink
        middle = shape - 1.0 / 3.0
        while True:
            root = 1.0 + drawn / native.sqrt(9.0 * middle)
            cube = root * root * root
            if cube > 0.0:
                bound = drawn * drawn / 2.0 + middle * (1.0 - cube + native.log(cube))
                if -self.spare.draw() < bound:
                    return middle * cube
            drawn = self.stream.draw()


def _by_call(term: LiveDrawTerm, customer: Customer | None) -> float:
    """Make the distribution as a scenario would, which also checks the arguments."""
    name, *keys = term.source.detail
    try:
        made = FUNCTIONS[name](**dict(zip(keys, (term.a, term.b, term.c, term.d), strict=False)))
    except InputError as error:
        raise term.owner.failure(str(error), customer) from None
    if isinstance(made, Constant):
        return made.value
    return float(made.sample(term.stream.generator(), 1)[0])


@compiled
@final
class MixtureTerm(BranchTerm):
    """Its operands are the parts, and then their probabilities."""

    stream: Stream

    def prepare(self) -> None:
        self.stream = self.owner.new_stream(_UNIFORM)

    def branch(self, customer: Customer | None) -> RunningTerm:
        size = len(self.operands) // 2
        drawn = self.stream.draw()
        total = 0.0
        chosen = 0
        for place in range(size):
            chance = self.operands[size + place].number(customer)
            if chance < 0.0:
                raise self.owner.failure(f"a mixture has the probability {chance:g}", customer)
            if chance > 0.0 and total <= drawn:
                chosen = place
            total += chance
        if abs(total - 1.0) > 1e-6:
            problem = f"the probabilities of a mixture add up to {total:.10g}, not 1"
            raise self.owner.failure(problem, customer)
        return self.operands[chosen]
