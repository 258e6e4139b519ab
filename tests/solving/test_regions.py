import numpy as np
import pytest

import omloc
from tests.reference import FIVE, assert_solves, brute_force, objective, uniform

POINTS = uniform(10, 2)


def _from_centre(x):
    return np.hypot(x[..., 0] - 0.45, x[..., 1] - 0.5)


REGIONS = {
    "box": ({"bounds": "0.7:2,-1:0.3"}, lambda x: (x[..., 0] >= 0.7) & (x[..., 1] <= 0.3)),
    "ball": (
        {"ball": {"center": [1.5, 0], "radius": 0.4}},
        lambda x: np.hypot(x[..., 0] - 1.5, x[..., 1]) <= 0.4,
    ),
    "halfspace": ({"halfspace": {"normal": [1, 2], "offset": 1}}, lambda x: x @ [1, 2] <= 1),
    "forbidden": ({"forbidden": {"center": [0.45, 0.5], "radius": 0.3}}, lambda x: _from_centre(x) >= 0.3),
    "disconnected": (
        {"constraint": "(x1 - 0.25)*(x1 - 0.75) >= 0"},
        lambda x: np.abs(x[..., 0] - 0.5) >= 0.25,
    ),
    "quartic": (
        {"constraint": "(x1 - 1)^4 + x2^4 <= 0.01"},
        lambda x: (x[..., 0] - 1) ** 4 + x[..., 1] ** 4 <= 0.01,
    ),
}


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("name", FIVE)
def test_regions_against_brute_force(name, region):
    options, feasible = REGIONS[region]
    result, function = omloc.solve(POINTS, **FIVE[name], **options), objective(name, POINTS)
    lower, upper = np.transpose(result.box) if result.region == "bounding_box" else ([-1, -1], [2, 2])
    assert_solves(result, function, brute_force(function, lower, upper, feasible), closeness=1e-3)
    assert feasible(np.array(result.location) + 1e-9 * (uniform(200, 2) - 0.5)).any()
    assert (result.region == "bounding_box") == (
        name == "range" and region in ("halfspace", "forbidden", "disconnected")
    )


@pytest.mark.parametrize("method", ["direct", "sdp"])
@pytest.mark.parametrize(
    "constraint, location",
    [
        ("x1^2 + x2^2 == 100", (6, 8)),
        ("3*x1 + 4*x2 == 100", (12, 16)),
        (["x1 >= 9", "x1 <= 9"], (9, 4)),
        (["x1 == 1", "x2 == 2"], (1, 2)),
        ("x1 >= 1e4", (1e4, 4)),
    ],
)
def test_the_nearest_feasible_point_far_outside_the_bounding_box(constraint, location, method):
    result = omloc.solve([[3, 4]], constraint=constraint, method=method, tol=1e-7)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(np.hypot(location[0] - 3, location[1] - 4), rel=1e-7)
    assert result.location == pytest.approx(location, abs=1e-3)


def test_a_fraction_multiplied_out_far_from_the_origin_keeps_its_digits():
    square = "x1^2 - 2e6*x1 + 1e12"
    result = omloc.solve(function=f"{square} + 1/({square} + 0.25)", bounds=[(1e6 - 2, 1e6 + 2)])
    assert result.status == "optimal"
    assert result.lower_bound <= 1.75 == pytest.approx(result.objective, abs=1e-8)


def test_a_constraint_written_far_from_the_origin_keeps_its_digits():
    result = omloc.solve([[1e7, 1e7]], constraint="(x1 - 1e7 - 0.5)^2 + (x2 - 1e7)^2 >= 4")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(1.5, abs=1e-8)


@pytest.mark.parametrize("method", ["direct", "sdp"])
@pytest.mark.parametrize(
    "options",
    [
        {"constraint": "x1^2 + x2^2 <= -1"},
        {"constraint": "1 <= 0"},
        {"constraint": ["x1 + x2 >= 1", "x1 + x2 <= 0"]},
        {"constraint": ["x2 >= x1^2 + 1", "x2 <= x1"]},
        {"constraint": ["x1^2 + x2^2 <= 1", "x1*x2 >= 0.5001"]},
        {"constraint": "x1^2 + x2^2 == 9", "bounds": "0:1,0:1"},
        {"ball": [{"center": [0, 0], "radius": 1}, {"center": [1.2, 1.6], "radius": 0.99999}]},
    ],
)
def test_an_empty_region_is_infeasible(options, method):
    result = omloc.solve(POINTS, method=method, **options)
    assert (result.status, result.location, result.status.exit_code) == ("infeasible", None, 3)


@pytest.mark.parametrize("name", ["range", "variance", "envy"])
def test_very_wide_bounds_are_searched_to_the_end(name):
    wide, close = (omloc.solve(POINTS, problem=name, bounds=[(-r, r)] * 2, method="direct") for r in (1e8, 3))
    assert wide.status == "optimal"
    assert wide.objective == pytest.approx(close.objective, rel=1e-8)


def test_a_tiny_region_is_not_taken_for_empty():
    result = omloc.solve(
        POINTS, ball=[{"center": [0, 0], "radius": 1}, {"center": [1.2, 1.6], "radius": 1.00000001}]
    )
    assert result.status == "optimal"
    assert result.location == pytest.approx((0.6, 0.8), abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "sdp"])
def test_two_optima_are_both_returned_and_never_averaged(method):
    result = omloc.solve([[-1, 0], [0, 0], [1, 0]], constraint="x2^2 >= 1", method=method)
    assert result.status == "optimal"
    assert sorted(result.minimisers, key=lambda x: x[1]) == [pytest.approx((0, y), abs=1e-6) for y in (-1, 1)]
    assert abs(result.relaxation.location[1]) == pytest.approx(1, abs=1e-3)
    assert method == "auto" or (result.relaxation.flat and result.relaxation.rank == 2)


def test_weber_outside_a_ball_in_eight_dimensions():
    points = uniform(8, 8)
    result = omloc.solve(points, forbidden={"center": [0.5] * 8, "radius": 0.6})
    assert result.status == "optimal" and result.relaxation.order == 2
    assert result.search.bound < result.objective * (1 - 1e-3)
    assert np.linalg.norm(np.array(result.location) - 0.5) == pytest.approx(0.6, rel=1e-9)
    directions = np.array(result.location) - 0.5 + 0.01 * np.random.default_rng(0).standard_normal((5000, 8))
    border = 0.5 + 0.6 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    assert result.objective <= objective("weber", points)(border).min()


def test_evaluate_sets_a_site_beside_the_optimum():
    evaluation = omloc.evaluate([[0, 0], [6, 8]], problem="center", at=(0, 0), constraint="x1 >= 1")
    assert (evaluation.objective, evaluation.feasible) == (10, False)
    assert (evaluation.excess, evaluation.excess_percent) == pytest.approx((5, 100))
    assert "outside" in omloc.evaluate(POINTS, problem="range", at=(9, 9)).optimum.warnings[-1]
