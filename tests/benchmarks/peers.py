"""Calling the other simulators. Each keeps only the statistics that its answer needs."""

import functools
import importlib
import importlib.util
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import workloads as w

HERE = Path(__file__).parent


class Absent(Exception):
    """A simulator is not installed, so its rows are skipped."""


def need_package(name):
    spec = importlib.util.find_spec(name)
    if spec is None:
        raise Absent(f'{name} is not installed: pip install -e ".[bench]"')
    return Path(spec.origin).parent


def need_program(name):
    if shutil.which(name) is None:
        raise Absent(f"{name} is not on the PATH")
    return name


def in_python(package, workload, *arguments):
    """Run a workload of in_PACKAGE.py in this interpreter."""
    need_package(package)
    return getattr(importlib.import_module(f"in_{package}"), workload)(*arguments)


def in_pypy(workload, *arguments):
    """Run a workload of in_simpy.py under PyPy, after a shorter run that warms up its compiler."""
    *shape, size, seed = arguments
    warm_up = (*shape, size / 4, seed)
    code = f"from in_simpy import {workload} as run; run{warm_up}; print(*run{arguments})"
    with tempfile.TemporaryDirectory() as folder:
        # SimPy alone, since the packages beside it are built for CPython.
        shutil.copytree(need_package("simpy"), Path(folder, "simpy"))
        path = os.pathsep.join([folder, str(HERE)])
        return _printed_by(need_program("pypy3"), "-B", "-c", code, PYTHONPATH=path)


def simmer_queue(services, seed):
    check = [need_program("Rscript"), "-e", "library(simmer)"]
    if subprocess.run(check, capture_output=True).returncode:
        raise Absent("R has no package simmer: conda-forge calls it r-simmer")
    return _printed_by("Rscript", HERE / "mm1.R", services, seed)


def c_queue(services, seed):
    return _printed_by(_c_program()[0], services)


@functools.cache
def _c_program():
    folder = tempfile.TemporaryDirectory()
    program = Path(folder.name, "mm1")
    subprocess.run([need_program("cc"), "-O2", HERE / "mm1.c", "-o", program, "-lm"], check=True)
    return program, folder


def _printed_by(*command, **variables):
    printed = subprocess.check_output(list(map(str, command)), env=os.environ | variables)
    return w.Run(*map(float, printed.split()))
