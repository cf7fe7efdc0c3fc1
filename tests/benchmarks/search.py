"""How often `optimise` is right, and what it spends, on problems with exact answers.

    python tests/benchmarks/search.py [servers buffers inventory fine capped] [--seeds 100]
    python tests/benchmarks/search.py rough --seeds 1000
    python tests/benchmarks/search.py roster --jobs 2
    python tests/benchmarks/search.py libraries --seeds 20     (with Optuna, if it is installed)

A sweep's cost is its number of designs times the fewest replications with which it is right
often enough. That is found by resampling real replications of the designs that it might pick,
shifted to their exact means. Leaving the others out can only flatter the sweep.
"""

import argparse
import itertools
import math
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import attrs
import numpy as np

import actorsim
from actorsim.analysis.search.pattern import PatternSearch
from actorsim.analysis.search.selection import Selector
from actorsim.analysis.search.space import Space, read_variable
from actorsim.analysis.search.trial import Fault, Trial
from actorsim.stats.stopping import Precision

sys.path.insert(0, str(Path(__file__).parents[1]))
from known_optima import erlang_c_wait, inventory_profit, line_throughput
from normal_designs import TableSampler
from search_models import PROFIT, line, shop, station

SCENARIOS = Path(__file__).parents[2] / "scenarios"
POOL = 600
RATES = (1.0, 1.2, 0.9, 1.1)


@attrs.frozen(kw_only=True)
class Case:
    model: Callable
    vary: dict
    metric: str
    exact: dict
    """The metric at each design that a sweep would run."""
    settings: dict
    tolerance: float = 0
    rule: str | None = None
    budget: int | None = None
    limit: float | None = None
    """With this, the fewest servers whose metric is within it are wanted, and else its maximum."""

    def pick(self, figures):
        if self.limit is None:
            return max(figures, key=figures.get)
        return min((key for key in figures if figures[key] <= self.limit), default=None)

    def is_right(self, design):
        best = self.pick(self.exact)
        if self.limit is None:
            return self.exact[design] >= self.exact[best] - self.tolerance
        return design == best

    def near(self):
        if self.limit is not None:
            return [key for key, x in self.exact.items() if self.limit / 4 < x < self.limit * 4]
        least = max(self.exact.values()) - 6 * self.tolerance
        return [key for key, x in self.exact.items() if x >= least]

    def replicate(self, design, seed, count):
        model = self.model(**dict(zip(self.vary, design, strict=True)))
        result = model.run(seed=seed, replications=count, jobs=1, **self.settings)
        return np.array(result[self.metric].values)

    def optimise(self, seed, jobs):
        if self.limit is None:
            asked = {"maximise": self.metric, "require": self.rule, "tolerance": self.tolerance}
        else:
            asked = {"minimise": "servers", "require": f"{self.metric} <= {self.limit}"}
        return actorsim.optimise(
            self.model,
            vary=self.vary,
            seed=seed,
            jobs=jobs,
            budget=self.budget,
            **asked,
            **self.settings,
        )


def servers():
    return Case(
        model=lambda servers: station(servers, arrival_rate=20),
        vary={"servers": "1..50"},
        metric="desk.wait.mean",
        limit=0.05,
        exact={(count,): erlang_c_wait(count, 20, 1) for count in range(1, 51)},
        settings={"until": 80, "warmup": 20},
    )


def buffers():
    sharings = [x for x in itertools.product(range(11), repeat=3) if sum(x) <= 10]
    return Case(
        model=lambda b1, b2, b3: line(RATES, (b1, b2, b3)),
        vary=dict.fromkeys(("b1", "b2", "b3"), "0..10"),
        metric="m3.throughput",
        rule="b1 + b2 + b3 <= 10",
        tolerance=0.005,
        exact={places: line_throughput(RATES, places) for places in sharings},
        settings={"until": 300, "warmup": 100},
    )


def fine():
    """The buffers, with a tolerance that only the very best sharing is within."""
    return attrs.evolve(buffers(), tolerance=0.001)


def capped():
    """The buffers, with two replications for each design: too few to run them all."""
    case = buffers()
    return attrs.evolve(case, budget=2 * len(case.exact))


def inventory():
    return Case(
        model=shop,
        vary={"s": "0..59", "S": "1..60"},
        metric="profit",
        rule="s < S",
        tolerance=0.05,
        exact={(s, top): inventory_profit(s, top) for top in range(1, 61) for s in range(top)},
        settings={"until": 220, "warmup": 20, "measures": {"profit": PROFIT}},
    )


def sweep_costs(case, shares):
    """Return the replications that a sweep needs to be right in each share of its runs."""
    near = case.near()
    pool = np.array([case.replicate(design, 10**6, POOL) for design in near])
    pool += (np.array([case.exact[design] for design in near]) - pool.mean(axis=1))[:, None]
    random, costs, count = np.random.default_rng(1), {}, 1
    while len(costs) < len(set(shares)):
        means = random.multinomial(count, [1 / POOL] * POOL, 2000) @ pool.T / count
        picks = [case.pick(dict(zip(near, row, strict=True))) for row in means.tolist()]
        right = np.mean([case.is_right(pick) for pick in picks])
        costs = {share: count * len(case.exact) for share in shares if right >= share} | costs
        count = math.ceil(count * 1.1)
    return costs


def study(name, case, seeds, jobs):
    right, spent = 0, []
    for seed in range(1, seeds + 1):
        result = case.optimise(seed, jobs)
        right += result.best is not None and case.is_right(tuple(result.best.swept.values()))
        spent.append(result.replications)
    mean = statistics.mean(spent)
    print(f"{name}: {len(case.exact):,} designs, right with {right} of {seeds} seeds, ", end="")
    print(f"{mean:,.0f} replications on average, at most {max(spent):,}")
    # No sweep is always right, so a perfect score is matched with 99%.
    for share, cost in sweep_costs(case, [0.95, 0.99, min(0.99, right / seeds)]).items():
        print(f"  a sweep that is right {share:.1%} of runs: {cost:,}; ratio {mean / cost:.2f}")
    sys.stdout.flush()


def landscapes(random):
    """Yield hard problems as a name, each design's replications, and their slacks if any.

    The first design is the only right answer at a tolerance of 0.5.
    """
    noise = random.normal(size=(100, 3000))
    means = np.r_[0, np.linspace(0.501, 15, 99)][:, None]
    first = means == 0
    yield "a lone good design", 10 * ~first + noise, None
    yield "every rival just beyond the tolerance", 0.501 * ~first + noise, None
    yield "the best is ten times as noisy", means + np.where(first, 5, 0.5) * noise, None
    yield "lognormal noise", means + np.exp(noise), None
    slacks = np.where(first, 0.3, -means / 5) + random.normal(size=noise.shape)
    yield "better designs just miss a limit", noise - means, slacks
    losses = 30 * (random.random(noise.shape[1]) < 0.1)
    yield "a rare loss", np.where(first, 2, means / 4 + losses) + 0.3 * noise, None


def rough(seeds):
    right = Counter()
    for seed in range(1, seeds + 1):
        for name, objectives, slacks in landscapes(np.random.default_rng(seed)):
            sampler = TableSampler(objectives, slacks)
            trials = [sampler.trial((index,)) for index in range(len(objectives))]
            winner = Selector(sampler, Precision(0.5, False), 0.95).select(trials).winner
            right[name] += winner is trials[0]
    for name, count in right.items():
        print(f"{name}: right with {count} of {seeds} seeds")


def roster(jobs):
    scenario = actorsim.load(SCENARIOS / "roster.toml")
    began, cpu = time.perf_counter(), time.process_time()
    result = actorsim.optimise(scenario, jobs=jobs)
    print(result)
    print(
        f"\n{time.perf_counter() - began:.1f} s, {time.process_time() - cpu:.1f} s of it CPU here"
    )
    rows = result.rosters["agents.shifts"]
    for name, staff in (("found", "servers"), ("Erlang C", "erlang_c")):
        shifts = [[row.start, getattr(row, staff)] for row in rows]
        level = "agents.service_level[20 s]@"
        check = scenario.with_values({"agents.shifts": shifts}).run(
            seed=10**6, replications=2000, metrics=f"{level}*", jobs=jobs
        )
        levels = [check[f"{level}{row.start:g}"].mean for row in rows]
        hours = sum(servers for _, servers in shifts)
        print(f"{name}: {hours} agent hours; service level {min(levels):.3f} to {max(levels):.3f}")


class Objective:
    """A case as a sampler for the pattern search, and as a function for the libraries.

    A replication is the exact value plus normal noise, so that only the searches take time.
    """

    def __init__(self, case, seed, sd):
        self.sd = sd
        self.case, self.seed, self.spent, self.trials = case, seed, 0, {}
        self.space = Space([read_variable(*item) for item in case.vary.items()])

    def values(self, design):
        return tuple(self.space.values(design).values())

    def excess(self, design):
        values = self.values(design)
        return values[0] - values[1] + 1 if self.case.rule == "s < S" else sum(values) - 10

    def exclusion(self, design):
        return Fault("excluded", "", excess) if (excess := self.excess(design)) > 0 else None

    def trial(self, design):
        return self.trials.setdefault(design, Trial(design, self.exclusion(design)))

    def extend(self, counts):
        for trial, count in counts.items():
            if trial.fault is None and count > trial.count:
                self.spent += count - trial.count
                random = np.random.default_rng([self.seed, *trial.design])
                exact = self.case.exact[self.values(trial.design)]
                trial.record(random.normal(-exact, self.sd, count), ())
        return True

    def __call__(self, design, count):
        trial = self.trial(tuple(round(position) for position in design))
        self.extend({trial: count})
        return trial.objective if trial.measured else 1000 + self.excess(trial.design)

    def finalists(self):
        return [trial.design for trial in sorted(self.trials.values(), key=Trial.rank)[:20]]


def by_evolution(objective, budget, count):
    from scipy.optimize import differential_evolution

    bounds = [(0, variable.size - 1) for variable in objective.space.variables]
    differential_evolution(
        objective,
        bounds,
        args=(count,),
        integrality=[True] * len(bounds),
        seed=objective.seed,
        tol=0,
        polish=False,
        maxiter=100,
        callback=lambda *_, **__: objective.spent >= budget,
    )


def by_optuna(objective, budget, count):
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=objective.seed))
    for _ in range(300):
        if objective.spent < budget:
            trial = search.ask()
            design = [trial.suggest_int(x.name, 0, x.size - 1) for x in objective.space.variables]
            search.tell(trial, objective(design, count))


def libraries(name, case, seeds):
    """Compare searches alone: is their first design right, and is one of their twenty best?"""
    from importlib.util import find_spec

    rivals = {"SciPy's differential evolution": by_evolution}
    rivals |= {"Optuna's TPE": by_optuna} if find_spec("optuna") else {}
    # The noise that common random numbers leave among the ten best designs.
    best = sorted(case.exact, key=case.exact.get)[-10:]
    runs = np.array([case.replicate(x, 1, 50) for x in best])
    sd = math.sqrt((runs - runs.mean(axis=1, keepdims=True)).var(axis=0, ddof=1).mean())
    rows = {}
    for seed in range(1, seeds + 1):
        own = Objective(case, seed, sd)
        scattered = 10 * len(case.vary)
        found = {
            "pattern search": (own, PatternSearch(own.space, own, seed).finalists([], scattered))
        }
        for label, search in rivals.items():
            search(objective := Objective(case, seed, sd), own.spent, own.spent // 100)
            found[label] = objective, objective.finalists()
        for label, (objective, designs) in found.items():
            right = [case.is_right(own.values(x)) for x in designs if not own.exclusion(x)]
            rows.setdefault(label, []).append((right[0], any(right), objective.spent))
    for label, outcomes in rows.items():
        first, among, spent = np.sum(outcomes, axis=0)
        print(f"{name}, {label}: first {first}, among twenty {among} of {seeds}; ", end="")
        print(f"{spent / seeds:,.0f} replications", flush=True)


def main():
    cases = {"servers": servers, "buffers": buffers, "inventory": inventory}
    cases |= {"fine": fine, "capped": capped}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", default=list(cases))
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    for name in options.names:
        if name == "roster":
            roster(options.jobs)
        elif name == "rough":
            rough(options.seeds)
        elif name == "libraries":
            for each in ("buffers", "inventory"):
                libraries(each, cases[each](), options.seeds)
        else:
            study(name, cases[name](), options.seeds, options.jobs)


if __name__ == "__main__":
    main()
