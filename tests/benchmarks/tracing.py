"""What tracing costs, on a line of ten M/M/1 queues at load 0.8.

    python tests/benchmarks/tracing.py [SIGNALS]

Times are CPU times. The cost of tracing that is off is too small for a clock, so it is counted in
instructions, against a kernel built without the observer seam; that part needs valgrind, Cython,
setuptools and a C compiler. The trace takes about 1 GB in the temporary folder.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from actorsim import Generator, Network, Queue, Simulation, Sink, Tracer, exponential
from actorsim.native import COMPILED

CHECKOUT = Path(__file__).parents[2]
STAGES = 10
SIGNALS_PER_TIME = 0.8 * (2 * STAGES + 2)
SEAM = "if self.taps is not None:"
COUNTED = """
import os, runpy, subprocess, sys
seconds = runpy.run_path(sys.argv[1])["seconds"]
subprocess.run(["callgrind_control", "--instr=on", str(os.getpid())], check=True)
seconds(200_000)
"""
# A child's peak memory starts at its parent's, so the query is a grandchild of this program.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), usage.ru_utime + usage.ru_stime)
"""


def line():
    net = Network()
    net.add("source", Generator(interarrival=exponential(rate=0.8), to="queue1"))
    for stage in range(1, STAGES + 1):
        following = f"queue{stage + 1}" if stage < STAGES else "exit"
        net.add(f"queue{stage}", Queue(service=exponential(mean=1), to=following))
    net.add("exit", Sink())
    net.add("rare", Generator(interarrival=10_000, to="bin"))
    net.add("bin", Sink())
    return net


def seconds(signals, tracer=None):
    net, until, began = line(), signals / SIGNALS_PER_TIME, time.process_time()
    if tracer is None:
        Simulation(net).run(until)
    else:
        with tracer:
            Simulation(net, observers=[tracer]).run(until)
    return time.process_time() - began


def instructions(folder):
    """Count the instructions inside the kernel's loop, for the package that is in `folder`."""
    counts = folder / "callgrind.out"
    valgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={counts}"]
    valgrind += [
        "--instr-atstart=no",
        "--collect-atstart=no",
        "--toggle-collect=__pyx_f_*Kernel_advance",
    ]
    subprocess.run(
        [*valgrind, sys.executable, "-c", COUNTED, os.path.abspath(__file__)],
        cwd=folder,
        env={**os.environ, "PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"},
        check=True,
        capture_output=True,
    )
    return int(re.search(r"^summary: (\d+)", counts.read_text(), re.MULTILINE)[1])


def cost_when_off(folder):
    if not (COMPILED and shutil.which("valgrind")):
        return "not measured: it needs the compiled build and valgrind"
    for name in ("actorsim", "library", "tools"):
        shutil.copytree(CHECKOUT / name, folder / name)
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(CHECKOUT / name, folder)
    with_seam = instructions(folder)
    engine = folder / "actorsim/kernel/engine.py"
    source = engine.read_text()
    assert SEAM in source
    engine.write_text(source.replace(SEAM, "if False:"))
    build = [sys.executable, "setup.py", "build_ext", "--inplace", "--force"]
    environment = {**os.environ, "ACTORSIM_BUILD": "compiled"}
    subprocess.run(build, cwd=folder, env=environment, check=True, capture_output=True)
    without = instructions(folder)
    return f"{with_seam / without - 1:+.2%}: {with_seam:,} instructions against {without:,}"


def count_deliveries(path):
    with open(path, "rb") as file:
        return sum(row.startswith(b'{"event": "signal"') for row in file)


def main(signals, folder):
    path, small = folder / "long.jsonl", folder / "small.jsonl"
    filters = {
        "process": {"process": "rare"},
        "signal": {"signal": "renege"},
        "signal pattern": {"signal": "ren*"},
        "time window": {"start": 100, "end": 101},
    }
    seconds(1000, Tracer(small))  # pays for the imports
    print("A filter that matches almost nothing, best of 5")
    for name, options in filters.items():
        pairs = [(seconds(1e6, Tracer(small, **options)), seconds(1e6)) for _ in range(5)]
        print(f"  {name:16}{min(a for a, _ in pairs) / min(b for _, b in pairs):.2f}x", flush=True)

    print("Writing")
    took = seconds(signals * 1.005, Tracer(path))
    count = count_deliveries(path)
    print(f"  {'.jsonl':16}{count / took:,.0f} a second, {path.stat().st_size / 1e6:.0f} MB")
    seconds(3e5, Tracer(small))
    took = seconds(3e5, Tracer(folder / "small.jsonl.gz"))
    print(f"  {'.jsonl.gz':16}{count_deliveries(small) / took:,.0f} a second", flush=True)

    print(f"Queries on {count:,} signals")
    late = 0.9 * signals / SIGNALS_PER_TIME
    for query in (
        "--summary",
        "--why last",
        f"--customer {int(0.8 * late)}",
        f"--from {late:.0f} --chart chart.html",
    ):
        command = [sys.executable, "-m", "actorsim", "trace", path, *query.split()]
        output = subprocess.check_output([sys.executable, "-c", MEASURE, *command], cwd=folder)
        peak, took = map(float, output.split())
        print(f"  {query:36}{peak / 1e6:4.0f} MB {took:5.1f} s", flush=True)
    print(f"Tracing off\n  {cost_when_off(folder / 'build')}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(float(sys.argv[1]) if sys.argv[1:] else 5e6, Path(scratch))
