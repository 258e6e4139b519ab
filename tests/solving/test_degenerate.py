"""Inputs whose answers are known in closed form, and on which solvers tend to trip."""

import numpy as np
import pytest

import omloc
from tests.reference import FIVE, assert_solves, brute_force, objective, uniform

METHODS = ["auto", "direct", "sdp"]
OCTAGON = np.column_stack([np.cos(np.arange(8) * np.pi / 4), np.sin(np.arange(8) * np.pi / 4)])
LINE = np.array([0.0, 1, 3, 7, 8])

CASES = {
    "one point": ([[7, 6]], {}, 0, (7, 6)),
    "one point, center": ([[7, 6]], FIVE["center"], 0, (7, 6)),
    "one point, range": ([[7, 6]], FIVE["range"], 0, (7, 6)),
    "duplicates outvote": ([[0, 0], [0, 0], [0, 0], [3, 4], [-3, 4]], {}, 10, (0, 0)),
    "duplicates, center": ([[3, 1], [3, 1], [1, 0]], FIVE["center"], 5**0.5 / 2, (2, 0.5)),
    "collinear": (np.outer(LINE, [0.6, 0.8]), {}, 14, (1.8, 2.4)),
    "collinear, center": (np.outer(LINE, [0.6, 0.8]), FIVE["center"], 4, (2.4, 3.2)),
    "on an axis": (np.outer(LINE, [1, 0]), FIVE["center"], 4, (4, 0)),
    "a line": (LINE, {}, 14, (3,)),
    "a line, 2-centrum": (LINE, {"problem": "kcentrum", "k": 2}, 8, None),
    "an obtuse corner": ([[0, 0], [5, 1], [-5, 1]], {}, 2 * 26**0.5, (0, 0)),
    "a heavy point": ([[0.1, 0.7], [1.1, 0.7], [0.1, 2.7]], {"weights": [5, 1, 1]}, 3, (0.1, 0.7)),
    "zero weights": ([[0, 0], [2, 0], [50, 50]], {"problem": "center", "weights": [1, 1, 0]}, 1, (1, 0)),
    "concyclic": (OCTAGON, {}, 8, (0, 0)),
    "concyclic, center": (OCTAGON, FIVE["center"], 1, (0, 0)),
    "concyclic, 4-centrum": (OCTAGON, FIVE["kcentrum"], 4, (0, 0)),
    "a simplex in R^15": (np.eye(15), FIVE["center"], (14 / 15) ** 0.5, (1 / 15,) * 15),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", CASES)
def test_closed_forms(case, method):
    points, options, value, location = CASES[case]
    result = omloc.solve(points, method=method, **options)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(value, rel=1e-8, abs=1e-12)
    assert result.lower_bound <= value * (1 + 1e-14)
    assert location is None or result.location == pytest.approx(location, abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [*FIVE.values(), {"problem": "variance"}, {"problem": "envy"}])
def test_all_points_equal(options, method):
    result = omloc.solve([[1.5, -2]] * 5, method=method, **options)
    assert (result.status, result.objective, result.location) == ("optimal", 0, (1.5, -2))


def test_obnoxious_on_nothing_but_a_demand_point_is_refused():
    with pytest.raises(omloc.InputError, match="infinite"):
        omloc.solve([[1, 2]], problem="obnoxious")


def test_an_optimum_on_a_demand_point_is_that_very_point():
    points = uniform(9, 3) * 7 + 0.3
    assert omloc.solve(points, weights=[1, 1, 20, *[1] * 6]).location == tuple(points[2])


@pytest.mark.parametrize("offset", [0, 1e7])
def test_concyclic_points_have_no_range(offset):
    result = omloc.solve(3 * OCTAGON + offset, problem="range")
    assert result.status == "optimal"
    assert 0 <= result.objective <= 1e-11 + offset * 1e-15
    assert (result.inner_radius, result.outer_radius) == pytest.approx((3, 3))


@pytest.mark.parametrize("name", ["range", "trimmed"])
@pytest.mark.parametrize(
    "points, weights",
    [
        (np.repeat(uniform(5, 2), 2, axis=0), None),
        (np.outer(uniform(7, 1), [0.6, 0.8]), None),
        (uniform(7, 1), None),
        (OCTAGON * [1, 2], None),
        (uniform(8, 2), [1, 0, 1, 2, 0, 1, 3, 1]),
    ],
    ids=["duplicates", "collinear", "a line", "symmetric", "zero weights"],
)
def test_non_convex_problems_on_degenerate_points(name, points, weights):
    function = objective(name, points, weights)
    reference = brute_force(function, points.min(axis=0), points.max(axis=0))
    assert_solves(omloc.solve(points, weights=weights, **FIVE[name]), function, reference)


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize(
    "options, same",
    [
        ({"problem": "kcentrum", "k": 1}, {"problem": "center"}),
        ({"problem": "kcentrum", "k": 9}, {"problem": "weber"}),
        ({"problem": "trimmed", "k1": 0, "k2": 4}, {"problem": "kcentrum", "k": 5}),
        ({"problem": "trimmed", "k1": 0, "k2": 0}, {"problem": "weber"}),
    ],
)
def test_extreme_counts_are_other_problems(options, same, formulation):
    points = uniform(9, 2)
    result, other = omloc.solve(points, formulation=formulation, **options), omloc.solve(points, **same)
    assert result.objective == pytest.approx(other.objective, rel=1e-12)
    assert result.relaxation.bound <= other.objective


def test_a_far_outlier_that_is_trimmed_costs_no_accuracy():
    points = uniform(10, 2)
    result = omloc.solve(np.vstack([points, [1e9, -1e9]]), problem="trimmed", k1=1)
    weber = omloc.solve(points)
    assert result.status == "optimal"
    assert (result.objective, result.lower_bound) == pytest.approx((weber.objective,) * 2, rel=1e-8)
