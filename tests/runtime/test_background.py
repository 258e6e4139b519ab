"""Work that a time limit or Ctrl-C left behind must not be running while native libraries are torn down."""

import subprocess
import sys

import numba
import pytest

from omloc.model.budget import COMPILING, Budget
from omloc.runtime.compiled import uncounted_compiling

ABANDONING = """
import atexit, time
atexit.register(print, "torn down")
from omloc.runtime.background import in_background
in_background(lambda: (time.sleep({}), print("work ended")))
"""


def _ended(script, *arguments):
    return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)


def test_a_program_waits_for_abandoned_work():
    assert _ended(ABANDONING.format(0.3)).stdout == "work ended\ntorn down\n"


def test_the_command_leaves_at_once_with_its_output_and_its_code():
    script = ABANDONING.format(100) + "print('answer'); from omloc.cli import run; run()"
    ended = _ended(script, "solve", "--no-such-flag")
    assert (ended.returncode, ended.stdout) == (2, "answer\n")


def test_a_time_limit_counts_loading_but_not_compiling():
    told = []
    budget, double = Budget(time_limit=1000, progress=told.append), numba.njit(lambda x: 2 * x)
    with uncounted_compiling(budget):
        double(1)
        budget.started -= 5000
        assert not budget.spent
    assert budget.remaining == pytest.approx(1000, abs=100)
    with uncounted_compiling(budget):
        double(1)
        budget.started -= 5000
    assert budget.spent and [progress.stage for progress in told] == [COMPILING]
