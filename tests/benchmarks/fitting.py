"""How long `actorsim fit --model` takes on a log of a million rows, and how much memory.

python tests/benchmarks/fitting.py [ROWS] [--validate]

The log has four nodes in series, and timestamps to the second. The exit status is 1 if the servers
are not found, or the fit takes over a minute or 2 GB for each million rows.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
import known_logs

STATIONS = [("desk", 2, 1.5), ("nurse", 4, 3.2), ("doctor", 9, 7.5), ("till", 1, 0.7)]


def measure(*arguments):
    """Run a command, print what it took, and return its JSON, seconds and gigabytes."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "actorsim", *map(str, arguments), "--json"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    printed = process.stdout.read()
    usage = os.wait4(process.pid, 0)[2]
    seconds, gigabytes = time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e9
    cpu = usage.ru_utime + usage.ru_stime
    print(f"{arguments[0]}: {seconds:.1f} s ({cpu:.1f} s of CPU), {gigabytes:.2f} GB")
    return json.loads(printed), seconds, gigabytes


def main():
    rows = next((int(word) for word in sys.argv[1:] if word.isdigit()), 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        log, model = Path(folder, "log.csv"), Path(folder, "model.toml")
        visits = known_logs.line_of_queues(1, rows // len(STATIONS), STATIONS)
        known_logs.save(log, map(known_logs.stamped, visits))
        print(f"{rows:,} rows, {log.stat().st_size / 1e6:.0f} MB")
        found, seconds, gigabytes = measure("fit", log, "--model", model)
        if "--validate" in sys.argv:
            print("accepted:", measure("validate", model, log)[0]["accepted"])
    right = all(found["nodes"][name]["servers"] == [count, count] for name, count, _ in STATIONS)
    print("servers found:", right)
    millions = max(1, rows / 1e6)
    return not (right and seconds < 60 * millions and gigabytes < 2 * millions)


if __name__ == "__main__":
    sys.exit(main())
