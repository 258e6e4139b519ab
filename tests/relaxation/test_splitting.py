import os
import signal
from contextlib import closing

import numpy as np
import pytest

import omloc
from omloc.model.budget import Budget
from omloc.relaxation.plan import Plan
from omloc.relaxation.site import SPLIT
from omloc.relaxation.splitting import crew
from omloc.relaxation.splitting.examination import Aim, Box, examine_all
from omloc.relaxation.splitting.minorant import Minorant
from omloc.solving import splitting_stage
from tests.reference import NAMED, assert_solves, brute_force, objective, uniform
from tests.relaxation.plans import inner_problem

TRIMMED = NAMED["trimmed"] | {"method": "sdp", "tol": 1e-6, "threads": 1}


@pytest.mark.parametrize(
    "name, n, norm, solver",
    [
        ("range", 60, 2, "clarabel"),
        ("trimmed", 14, 2, "arrow"),
        ("trimmed", 10, 3, "auto"),
        ("range", 12, 1, "auto"),
        ("huff", 4, 2, "auto"),
    ],
)
def test_the_relaxation_closes_the_gap_by_itself(name, n, norm, solver):
    points = uniform(n, 2)
    result = omloc.solve(points, method="sdp", norm=norm, solver=solver, threads=1, **NAMED[name])
    function, tree = objective(name, points, p=norm), result.relaxation.tree
    assert_solves(result, function, brute_force(function, points.min(axis=0), points.max(axis=0)))
    assert result.search is None and not result.relaxation.presolved
    assert tree.boxes > 0 and tree.bound == result.bound != result.relaxation.bound
    assert omloc.Result.from_dict(result.to_dict()) == result


def _random_box(problem, random):
    lower, upper = problem.region.lower, problem.region.upper
    middle, width = random.uniform(lower, upper), (upper - lower) * 10 ** random.uniform(-2.5, -0.3)
    return problem.within(middle - width * random.random(len(lower)), middle + width)


@pytest.mark.parametrize("norm", ["2", "1", "3", "inf"])
@pytest.mark.parametrize("seed", range(3))
def test_bounds_and_shrunk_boxes_keep_every_point_of_a_box(seed, norm):
    random = np.random.default_rng(seed)
    lambdas = np.repeat(random.integers(-3, 4, 4), [1, 5, 5, 1]).tolist()
    options = {"problem": "ordered", "lambda_": lambdas, "norm": norm}
    whole = inner_problem(uniform(12, 2, seed), random.uniform(1, 2, 12), **options)
    for problem in (_random_box(whole, random) for _ in range(4)):
        lower, upper = problem.region.lower, problem.region.upper
        x = np.clip(lower + random.uniform(-0.2, 1.2, (2000, 2)) * (upper - lower), lower, upper)
        values, plan = problem.values(x), Plan.of(problem, SPLIT, None, True, np.inf)
        solved = plan.solve_with(["clarabel"], 1e-9, Budget(threads=1), print)
        minorant = Minorant.of(plan.stated, solved.duals, problem.region)
        assert solved.bound <= values.min() and (minorant.least(x, x) <= values).all()
        assert minorant.least(x, x).min() >= solved.bound - 1e-7
        low, high = minorant.shrunk(lower, upper, cutoff := np.quantile(values, 0.1) + 1e-9)
        assert ((low <= x) & (x <= high))[values < cutoff].all()


def test_settled_points_cost_nothing_and_the_dual_shrinks_a_box():
    problem = inner_problem(uniform(500, 2), **NAMED["trimmed"]).within(np.full(2, 0.3), np.full(2, 0.301))
    plan = Plan.of(problem, SPLIT, None, True, np.inf)
    solved, least = plan.solve_with(["clarabel"], 1e-8, Budget(), print), problem.value(problem.region.lower)
    assert plan.sizes.rows < 40 and solved.bound == pytest.approx(least, rel=1e-6)
    minorant, region = Minorant.of(plan.stated, solved.duals, problem.region), problem.region
    assert (minorant.shrunk(region.lower, region.upper, least + 1e-3)[1] < 0.3002).all()


@pytest.mark.parametrize("solver", ["arrow", "clarabel"])
def test_a_solve_ends_once_its_safe_bound_passes_the_cutoff(solver):
    plan = Plan.of(inner_problem(uniform(20, 2), **NAMED["trimmed"]), "tight", 1, False, np.inf)
    whole = plan.solve_with([solver], 1e-9, Budget(), print)
    early = plan.solve_with([solver], 1e-9, Budget(), print, cutoff=0.9 * whole.bound)
    assert early.stop == "cutoff" and early.iterations < 0.8 * whole.iterations
    assert 0.9 * whole.bound < early.bound <= whole.bound


@pytest.mark.parametrize("options", [{"order": 1}, {"formulation": "paper"}])
def test_a_named_order_or_the_printed_formulation_is_one_relaxation(options):
    result = omloc.solve(uniform(10, 2), **TRIMMED, **options)
    assert result.status == "bounded" and result.relaxation.tree is None


def test_without_a_time_limit_it_stops_after_its_work(monkeypatch):
    monkeypatch.setattr(splitting_stage, "MOST_EFFORT", 5)
    result, optimum = omloc.solve(uniform(30, 2), **TRIMMED), omloc.solve(uniform(30, 2), **NAMED["trimmed"])
    assert result.status == "bounded" and "give a time limit" in result.warnings[-1]
    assert result.relaxation.bound <= result.bound < optimum.objective


def test_ctrl_c_leaves_a_valid_bound():
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if progress.stage == "splitting the relaxation" and progress.steps > 4:
            os.kill(os.getpid(), signal.SIGINT)

    result = omloc.solve(uniform(30, 2), progress=interrupt, **TRIMMED)
    assert result.status == "limit" and "interrupted" in result.warnings[-1]
    assert seen[-1].steps == result.relaxation.tree.boxes and seen[-1].gap == pytest.approx(result.gap)
    assert result.bound < omloc.solve(uniform(30, 2), method="direct", **NAMED["trimmed"]).objective


def test_optima_that_lie_apart_are_listed():
    points, ring = [[-1, 0], [1, 0], [0, 0.0]], {"center": [0, 0], "radius": 2}
    result = omloc.solve(points, method="sdp", forbidden=ring, norm=3, tol=1e-3, threads=1)
    assert result.status == "optimal" and result.relaxation.tree.boxes > 0
    assert len(result.minimisers) >= 2


def test_a_box_has_the_same_findings_in_a_child_and_after_its_death():
    median = {"function": ["u1", {"function": ["u2", "u3^2"], "lambda": [0, 1]}], "lambda_": [1, -1]}
    problem = inner_problem(uniform(3, 2), constraint="x1^2 + x2^2 >= 0.1", bounds="-1:2,-1:2", **median)
    aim, budget = Aim(problem, "clarabel", problem.value(np.zeros(2)), 1e-6, False), Budget(threads=1)
    boxes = [Box(np.full(2, start), np.full(2, start + 0.3), 0.0, 5) for start in (-0.3, -0.2, -0.1)]

    def told(findings):
        return [(f.floor, [(p.bound, *p.lower, *p.upper) for p in f.parts]) for f in findings]

    expected = told(examine_all(aim, boxes, budget))
    assert any(parts for _, parts in expected)
    with closing(crew.Crew(budget)) as pair:
        pair.grow(2, "clarabel")
        ((child, loaded),) = pair._children.items()
        loaded.result(60)
        assert told(pair.examine(aim, boxes)) == expected
        child._process.kill()
        assert told(pair.examine(aim, boxes)) == expected
