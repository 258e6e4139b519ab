"""Both engines against brute force, on every named problem."""

import numpy as np
import pytest

import omloc
from tests.reference import (
    FIVE,
    NAMED,
    assert_solves,
    brute_force,
    distances,
    minimised,
    objective,
    ordered,
    uniform,
)

NORMS = {"1": 1, "7/5": 1.4, "2": 2, "3": 3, "inf": np.inf}


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("name", NAMED)
def test_every_problem_under_every_norm(name, norm):
    points = uniform(20, 2, seed=3)
    function = objective(name, points, p=NORMS[norm])
    reference = brute_force(function, points.min(axis=0), points.max(axis=0))
    result = omloc.solve(points, norm=norm, **NAMED[name])
    assert_solves(result, function, reference)
    assert result.relaxation.eps_obj <= 1e-6
    alone = omloc.solve(points, norm=norm, order=1, presolve=False, **NAMED[name])
    assert max(minimised(alone)[1]) <= reference + 1e-12 * abs(reference)


@pytest.mark.parametrize(
    "n, d, seeds", [(10, 2, 3), (10, 3, 3), (100, 2, 3), (100, 3, 3), (500, 2, 1), (500, 3, 1)]
)
@pytest.mark.parametrize("name", FIVE)
def test_the_five_problems_end_optimal_with_an_accurate_relaxation(name, n, d, seeds):
    for seed in range(seeds):
        result = omloc.solve(uniform(n, d, seed), **FIVE[name])
        assert result.status == "optimal"
        assert result.relaxation.eps_obj <= 1e-6
        assert result.objective * (1 - 1e-6) <= result.relaxation.bound <= result.objective
        assert result.relaxation.presolved == (name in ("range", "trimmed"))


@pytest.mark.parametrize("seed", range(40))
def test_random_lambda_weights_and_norm_against_brute_force(seed):
    random = np.random.default_rng(seed)
    n, d, norm = random.integers(2, 10), random.integers(1, 4), random.choice(list(NORMS))
    d = min(d, 2) if norm == "inf" else d  # In space its flat valleys can outlast the search: see below.
    points = random.integers(0, 4, (n, d)) / 3 if seed % 4 == 0 else random.random((n, d))
    lambdas, weights = random.integers(-2, 4, n), np.append(1, random.choice([0, 0.5, 1, 3], n - 1))

    def function(x):
        return ordered(lambdas, weights * distances(points, x, NORMS[norm]))

    result = omloc.solve(
        points, problem="ordered", lambda_=lambdas, weights=weights, norm=norm, bounds=[(-0.2, 1.1)] * d
    )
    assert_solves(result, function, brute_force(function, [-0.2] * d, [1.1] * d), closeness=1e-2)


def test_a_flat_valley_that_outlasts_the_search_ends_with_a_valid_bound(monkeypatch):
    monkeypatch.setattr("omloc.solving.search_stages.MOST_BOXES", 5000)
    points = np.repeat([[0.0, 0, 0], [0.3, 0.34, 0.02]], 2, axis=0)
    result = omloc.solve(points, problem="trimmed", k1=1, k2=1, norm="inf", method="direct")
    assert result.status == "limit" and "gave up" in result.warnings[0]
    assert result.lower_bound <= 0.34 == pytest.approx(result.objective)


@pytest.mark.parametrize("name", ["variance", "obnoxious", "huff", "range"])
def test_weights(name):
    points, weights = uniform(12, 2), np.arange(1.0, 13)
    function = objective(name, points, weights)
    result = omloc.solve(points, weights=weights, **NAMED[name])
    assert_solves(result, function, brute_force(function, points.min(axis=0), points.max(axis=0)))


def test_huff_is_maximised_and_bounded_from_above():
    result = omloc.solve([[0, 0], [2, 0]], weights=[3, 1], problem="huff", attraction=[1e-3, 1e-3], decay=1)
    assert result.location == (0, 0)
    assert result.objective == pytest.approx(3 + 1 / 2001, rel=1e-14)
    assert result.objective <= result.upper_bound <= result.objective * (1 + 1e-8)
    assert "lower_bound" not in result.to_dict()


def test_variance_finds_the_centre_of_a_short_arc_outside_the_bounding_box():
    angles = np.linspace(0.2, 0.7, 15)
    points = np.column_stack([100 + 25 * np.cos(angles), -40 + 25 * np.sin(angles)])
    assert "border" in omloc.solve(points, problem="variance").warnings[0]
    result = omloc.solve(points, problem="variance", bounds="0:200,-100:100")
    assert result.status == "optimal" and not result.warnings
    assert result.location == pytest.approx((100, -40), abs=1e-6)


def test_a_users_term_matches_the_named_problem():
    points, weights = uniform(9, 2), np.arange(1.0, 10)
    named = omloc.solve(points, weights=weights, problem="huff", attraction=0.1)
    own = omloc.solve(points, weights=weights, function="-w/(1 + 10*u^2)", bounds="0:1,0:1")
    assert own.status == "optimal"
    assert own.objective == pytest.approx(-named.objective, rel=1e-9)


@pytest.mark.parametrize("method", ["direct", "sdp"])
def test_an_ordered_median_of_functions_of_the_distances(method):
    points = uniform(3, 2)

    def function(x):
        u = distances(points, x)
        return ordered([2, 1], np.stack([u[..., 0] / (1 + u[..., 1]), u[..., 2] + x[..., 0] / 5], axis=-1))

    result = omloc.solve(
        points, function=["u1/(1 + u2)", "u3 + x1/5"], lambda_=[2, 1], method=method, tol=1e-6
    )
    assert_solves(result, function, brute_force(function, points.min(axis=0), points.max(axis=0)))


@pytest.mark.parametrize(
    "constraint, value, location",
    [(None, 8.729976, None), ("x1^2 - 2*x2^2 - 2*x3^2 >= 0", 10.109333, (0.562304, 0.266296, 0.295262))],
)
@pytest.mark.parametrize("method", ["auto", "sdp"])
def test_the_papers_example(constraint, value, location, method):
    points = np.loadtxt("instances/paper-example.csv", delimiter=",", skiprows=1)
    result = omloc.solve(points, norm=3, constraint=constraint, method=method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(value, abs=5e-7)
    assert result.relaxation.value == pytest.approx(value, abs=1e-6)
    assert location is None or result.location == pytest.approx(location, abs=5e-7)
