"""How often `validate` and `fit --model` are right about logs that Ciw and SimPy wrote.

python tests/benchmarks/fitting_study.py acceptance [LOGS] [REPLICATIONS]
python tests/benchmarks/fitting_study.py recovery [LOGS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import known_logs

from actorsim import fit_model, load, validate

ONE_MORE = {"agents.shifts": [[start, servers + 1] for start, servers in known_logs.SHIFTS]}
# What writes the log, the true scenario, a server too many, and the spans of short and long logs.
CASES = {
    "feedback": (known_logs.feedback, known_logs.FEEDBACK, {"mill.servers": 4}, 1500, 40_000),
    "priorities": (
        known_logs.priorities,
        known_logs.PRIORITIES,
        {"doctors.servers": 3},
        3000,
        60_000,
    ),
    "shifts": (known_logs.calls, known_logs.CALLS, ONE_MORE, 4 * 1440, 40 * 1440),
}


def write_log(folder, name, seed, span):
    rows = CASES[name][0](seed, span)
    spelled = map(known_logs.stamped, rows) if name == "shifts" else rows
    return rows, known_logs.save(folder / "log.csv", spelled)


def acceptance(folder, logs=100, replications=39):
    for name, (_, text, one_more, span, _) in CASES.items():
        (folder / "true.toml").write_text(text)
        true, wrong = load(folder / "true.toml"), load(folder / "true.toml", one_more)
        accepted = np.zeros(2, dtype=int)
        for seed in range(1, logs + 1):
            rows, path = write_log(folder, name, seed, span)
            settings = {"replications": replications, "seed": seed}
            accepted += [validate(model, path, **settings).accepted for model in (true, wrong)]
        print(
            f"{name}, about {len(rows):,} rows: of {logs} logs, the true model is accepted for "
            f"{accepted[0]} and one with a server too many for {accepted[1]}",
            flush=True,
        )


def structure(nodes):
    """Return all that is exact about a model, whatever its other nodes are called."""
    found = {}
    for name, node in nodes.items():
        if hasattr(node, "servers"):
            after = nodes.get(node.to)
            ways = after.to if hasattr(after, "probabilities") else [node.to]
            # Staffing can't be seen while the doors are closed.
            shifts = [row for row in node.shifts or () if row[0] < 1020]
            kinds = sorted(node.service) if hasattr(node.service, "keys") else None
            targets = {way if hasattr(nodes.get(way), "servers") else "out" for way in ways}
            settings = node.servers, node.cycle, node.discipline, node.patience is None
            found[name] = settings, shifts, kinds, targets
        elif hasattr(node, "rates"):
            ranks = {kind: rank.mean for kind, rank in (node.priority or {}).items()}
            found.setdefault("doors", []).append((node.to, node.cycle, node.batch, ranks))
    return found


def recovery(folder, logs=10):
    for name, (_, text, _, _, span) in CASES.items():
        (folder / "true.toml").write_text(text)
        true = load(folder / "true.toml")
        waits = true.run(until=span, replications=50)
        exact, errors = 0, {"log": [], "true model": []}
        for seed in range(1, logs + 1):
            rows, path = write_log(folder, name, seed, span)
            fit = fit_model(path)
            fit.write(folder / "fitted.toml")
            fitted = load(folder / "fitted.toml")
            exact += structure(fitted.network.blueprint().nodes) == structure(
                true.network.blueprint().nodes
            )
            result = fitted.run(replications=20)
            for node, found in fit.nodes.items():
                wait = result[f"{node}.wait.mean"].mean
                errors["log"].append(abs(wait / found["mean_wait"] - 1))
                errors["true model"].append(abs(wait / waits[f"{node}.wait.mean"].mean - 1))
        print(f"{name}, about {len(rows):,} rows: exact structure for {exact} of {logs} logs")
        for other, gaps in errors.items():
            print(
                f"  mean waits are off the {other}'s by {np.mean(gaps):.1%} on average, at most "
                f"{max(gaps):.1%}",
                flush=True,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        study = {"acceptance": acceptance, "recovery": recovery}[sys.argv[1]]
        study(Path(temporary), *map(int, sys.argv[2:]))
