"""Start-up, compiling, reading and batch throughput, through the installed command."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import batch_throughput
from benchmarks.harness import FIVE, Table, in_turns, timed
from omloc.model.generate import random_points
from omloc.reading.points import read_points
from omloc.reading.read_options import ReadOptions

_OMLOC = str(Path(sys.executable).with_name("omloc"))


def _running(*command: str, env: dict[str, str] | None = None) -> Callable[[], object]:
    return partial(subprocess.run, command, check=True, capture_output=True, env=env)


def startup() -> Table:
    table = Table("Start-up", ("command", "seconds", "peer", "peer s", "time / peer's"))
    with TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        np.savetxt(path, random_points(100, 2, 1), delimiter=",")
        cases = [("--help", ["--help"], "numpy")]
        for name, options in FIVE.items():
            flags = [f"--{key}={value}" for key, value in options.items()]
            cases.append((f"solve, {name}, n = 100", ["solve", str(path), *flags], "scipy.optimize"))
        for label, arguments, module in cases:
            statement = f"import {module}, click, rich"
            runs = _running(_OMLOC, *arguments), _running(sys.executable, "-c", statement)
            (ours, _), (theirs, _) = in_turns(*runs, rounds=9, repeats=1)
            table.add(label, ours, f"`{statement}`", theirs, ours / theirs, met=ours <= 1.5 * theirs)
    return table


def compiling() -> Table:
    table = Table("Compiled code", ("flags", "first run s", "later runs s"))
    with TemporaryDirectory() as folder:
        path, empty_cache = Path(folder, "points.csv"), os.environ | {"NUMBA_CACHE_DIR": folder}
        np.savetxt(path, random_points(100, 2, 1), delimiter=",")
        for flags in ("--solver arrow", "--facilities 2"):
            run = _running(_OMLOC, "solve", str(path), *flags.split(), env=empty_cache)
            table.add(f"`{flags}`", timed(run, 1)[0], timed(run, patience=5)[0], met=None)
    return table


def reading() -> Table:
    table = Table("Reading a CSV file", ("rows", "omloc s", "numpy.loadtxt s", "time / peer's"))
    with TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        np.savetxt(path, random_points(10**6, 2, 1), delimiter=",", header="x,y", comments="", fmt="%.17g")
        ours, read = timed(lambda: read_points(str(path), ReadOptions()), patience=5)
        theirs, points = timed(lambda: np.loadtxt(path, delimiter=",", skiprows=1), patience=5)
    table.add(
        "1,000,000",
        ours,
        theirs,
        ours / theirs,
        met=ours <= theirs and np.array_equal(read.demand.points, points),
    )
    return table


def batch() -> Table:
    table = Table("Batch throughput", ("two jobs", "s", "against", "its s", "ratio"))
    figures = batch_throughput.measure()
    one, two, dask = (figures[f"{name}_seconds"] for name in ("one_job", "two_jobs", "dask"))
    table.add("local", two, "one local job", one, one / two, met=one / two >= 1.7)
    table.add("under Dask", dask, "two local jobs", two, two / dask, met=two / dask >= 0.8)
    return table
