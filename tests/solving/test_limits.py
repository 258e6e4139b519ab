"""Which engines run, and how they end."""

import json
import os
import signal
import subprocess
import sys

import pytest

import omloc
from omloc.conic import costs
from omloc.model.result import Result
from omloc.relaxation.plan import Plan
from omloc.solving.relaxation_stage import AFFORDABLE_WORK, HIGH_ORDER_WORK
from tests.reference import FIVE, objective, uniform
from tests.relaxation.plans import inner_problem


def test_a_relaxation_that_leaves_a_gap_is_bounded_not_optimal():
    result = omloc.solve(uniform(12, 2), method="sdp", formulation="paper")
    assert result.status == "bounded" and result.gap > 1e-3
    assert result.search is None and result.relaxation.eps_obj is None
    assert result.lower_bound == result.relaxation.bound and not result.relaxation.flat


def test_the_relaxation_reports_its_own_gap_when_the_search_closes_it():
    result = omloc.solve(uniform(12, 2), formulation="paper")
    own = result.relaxation
    assert result.status == "optimal"
    assert (
        own.eps_obj == pytest.approx((result.objective - own.value) / result.objective) and own.eps_obj > 1e-3
    )


def test_a_skipped_relaxation_says_why():
    result = omloc.solve(uniform(2001, 2))
    assert result.relaxation is None and "more than 2000 points" in result.notes[0]


def test_the_largest_of_the_papers_relaxations_are_affordable():
    for name, n, order, most in (("trimmed", 500, 2, AFFORDABLE_WORK), ("weber", 1000, 3, HIGH_ORDER_WORK)):
        assert Plan.of(inner_problem(uniform(n, 3), **FIVE[name]), "paper", order, False, 1.0).work <= most


@pytest.mark.parametrize("options", [{"order": 40}, {"formulation": "paper", "norm": "1.234"}])
def test_a_relaxation_beyond_any_memory_is_refused_unbuilt(options):
    with pytest.raises(omloc.InputError, match="too large"):
        omloc.solve(uniform(50, 3), **options)


def test_memory_decides_from_the_predicted_size(monkeypatch):
    monkeypatch.setattr(costs, "available_memory", lambda: 2**27)
    with pytest.raises(omloc.InputError, match="GB of memory"):
        omloc.solve(uniform(200, 3), formulation="paper", solver="clarabel", **FIVE["trimmed"])


@pytest.mark.parametrize("method", ["direct", "sdp"])
@pytest.mark.parametrize("name", ["kcentrum", "trimmed"])
def test_a_spent_time_limit_still_gives_a_point_and_a_valid_bound(name, method):
    points = uniform(60, 3)
    result = omloc.solve(points, method=method, time_limit=1e-9, **FIVE[name])
    assert result.status == "limit" and "time limit" in result.warnings[0]
    assert result.objective == pytest.approx(objective(name, points)(result.location))
    assert 0 <= result.lower_bound <= omloc.solve(points, **FIVE[name]).objective


@pytest.mark.parametrize(
    "options, stage",
    [
        ({"method": "direct", "problem": "center"}, "convex search"),
        ({"method": "direct", "problem": "range"}, "branch and bound"),
        ({"method": "sdp", "solver": "clarabel"}, "clarabel"),
        ({"method": "sdp", "solver": "arrow"}, "arrow"),
    ],
)
def test_ctrl_c_ends_every_engine_with_its_best(options, stage):
    script = f"""
import json, os, signal, threading, numpy, omloc
sent = threading.Event()
def progress(event):
    if event.stage == {stage!r} and not sent.is_set():
        sent.set()
        os.kill(os.getpid(), signal.SIGINT)
        threading.Event().wait(0.3)
points = numpy.random.default_rng(1).random((40, 3))
print(json.dumps(omloc.solve(points, progress=progress, **{options!r}).to_dict()))
"""
    done = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        check=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    result = json.loads(done.stdout)
    assert result["status"] == "limit" and result["warnings"][0].startswith("interrupted")
    assert result["lower_bound"] < result["objective"]


def test_threads_limit_blas():
    from threadpoolctl import threadpool_info

    seen = set()

    def progress(event):
        seen.update(pool["num_threads"] for pool in threadpool_info() if event.stage == "clarabel")

    omloc.solve(uniform(5, 2), threads=1, solver="clarabel", progress=progress)
    assert seen == {1}


def test_a_small_solve_imports_nothing_heavy():
    script = (
        "import sys, numpy, omloc;"
        "omloc.solve(numpy.random.default_rng(1).random((100, 2)), problem='range');"
        "print([name for name in ('numba', 'mosek', 'scipy.optimize', 'matplotlib') if name in sys.modules])"
    )
    environment = {name: value for name, value in os.environ.items() if name != "MOSEKLM_LICENSE_FILE"}
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment | {"HOME": "."}
    )
    assert done.stdout.strip() == "[]"


@pytest.mark.parametrize(
    "options",
    [FIVE["range"], {"problem": "huff"}, {"function": ["u1*u2", "x1/(1 + u3)"]}, {"constraint": "1 <= 0"}],
)
def test_results_survive_strict_json(options):
    result = omloc.solve(uniform(8, 2), **options)
    text = json.dumps(result.to_dict(), allow_nan=False)
    assert Result.from_dict(json.loads(text)).to_dict() == result.to_dict()
