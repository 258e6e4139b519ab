"""Configs that the tests share, and ways to look at a batch from outside."""

import time
from contextlib import suppress
from pathlib import Path

import psutil

from omloc.batch import read_batch

QUICK = """
grids:
  - {n: [8, 12], seed: 1..2, problem: [weber, kcentrum, range], k: 0.5n, solver: clarabel}
"""
ENDLESS = "  - {n: 60, dim: 30, problem: range, method: direct, time-limit: 3600}\n"
"""A further grid of one job that is run last and never ends: boxes are hopeless in 30 dimensions."""
PATIENCE = 120


def answers(folder):
    results = {entry.key: record.outcome.result for entry, record in read_batch(folder).jobs}
    return {
        key: (r.status, r.location, r.objective, r.bound, r.relaxation.value, r.relaxation.bound)
        for key, r in results.items()
    }


def stored(folder):
    """Each record's identity on disk, which any rewrite changes."""
    files = Path(folder, "jobs").glob("[0-9a-f]*.json")
    return {file.name: (file.stat().st_ino, file.stat().st_mtime_ns) for file in files}


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def read_past(process, start):
    """Reads the command's progress up to a line that starts so."""
    assert any(line.startswith(start) for line in process.stderr)


def solvers_of(process):
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if "omloc.batch.worker" in child.cmdline():
                found.append(child)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
