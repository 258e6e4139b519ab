"""Inputs on which rounding, a root finder or a linear program could pass for a proof."""

import math
from fractions import Fraction

import numpy as np
import pytest

import omloc

POLYFIT = "x2 >= 1.0161080427447225e-17*x1^2 + 1.6999999999999993*x1 + 1.2000000000000004"
CORNER = np.array([[0, 0], [1, 0], [1, 1]])
KNOWN = {
    "a straight border from polyfit": (
        {"points": [[8, 8], [9, 1], [0, 9], [0, 5]], "bounds": "0:10,0:10", "constraint": POLYFIT},
        20.590800,
    ),
    "a tiny leading coefficient": (
        {"points": [[0, 0], [-1, 0], [0, 1]], "bounds": "-5:5,-5:5", "constraint": "x1 - 1e-15*x1^2 >= 0.3"},
        2.519969,
    ),
    "a far outlier and an equality": (
        {
            "points": [[4, -1], [4, 3], [2, -3], [1e10, 0]],
            "weights": [1, 1, 1, 1e-10],
            "constraint": "x2 == 6*x1 + 3",
        },
        14.9226970,
    ),
    "a quartic in a wide box": ({"function": "x1", "constraint": "x1^4 >= 1", "bounds": "0:2000"}, 1),
    "a sextic": ({"function": "x1^6 - x1", "bounds": "0:1000"}, -5 * 6**-1.2),
    "a flat bowl": ({"function": "(x1-1)^8 + 1", "bounds": "0:100"}, 1),
    "Rosenbrock": ({"function": "100*(x2-x1^2)^2 + (1-x1)^2", "bounds": "0:100,0:100"}, 0),
    "a term": ({"points": [[0, 0], [1000, 0], [0, 1000]], "function": "(u-707.1)^6"}, 0),
    "a plain denominator": ({"function": "x1 + 1/(1+x1^8)", "bounds": "0:100"}, 1),
    "a quartic typed multiplied out": (
        {"function": "x1^4 - 4000*x1^3 + 6e6*x1^2 - 4e9*x1 + 1e12 + 2", "bounds": "0:1e5"},
        2,
    ),
    "a circle typed multiplied out": (
        {"points": [[1e7, 0]], "constraint": "x1^2 - 20000001*x1 + 100000010000000.25 + x2^2 >= 4"},
        1.5,
    ),
    "a point for a region": ({"points": [[3.1, 4.2]], "ball": {"center": [0.1, 0.2], "radius": 0}}, 5),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_optima(name):
    options, optimum = KNOWN[name]
    result = omloc.solve(**options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))
    assert result.objective >= 0 or optimum < 0


@pytest.mark.parametrize("name", KNOWN)
def test_neither_engine_alone_passes_the_optimum(name):
    options, _ = KNOWN[name]
    results = [omloc.solve(method=method, time_limit=0.4, **options) for method in ("direct", "sdp")]
    attained = min(result.objective for result in results if result.objective is not None)
    for result in results:
        assert result.status != "infeasible" and result.lower_bound <= attained
        assert not any("contradicts" in warning for warning in result.warnings)


def test_the_bound_on_an_equality_is_below_a_value_that_is_attained():
    options, _ = KNOWN["a far outlier and an equality"]
    x = np.linspace(-0.6, 0.1, 700_001)
    line = np.column_stack([x, 6 * x + 3])
    attained = (np.linalg.norm(line[:, None] - options["points"], axis=2) @ options["weights"]).min()
    assert attained - 1e-6 < omloc.solve(method="direct", **options).lower_bound <= attained


@pytest.mark.parametrize("method", ["auto", "sdp"])
def test_an_empty_region_of_high_degree_is_infeasible(method):
    assert omloc.solve(40 * CORNER, constraint="x1^8 + x2^8 <= -1", method=method).status == "infeasible"


@pytest.mark.parametrize("size, power", [(100, 8), (300, 4), (1e6, 16)])
def test_a_small_region_far_from_the_points(size, power):
    result = omloc.solve(size * CORNER, constraint=f"x1^{power} + x2^{power} <= 1")
    assert result.status == "optimal"
    assert 0.99 < sum(Fraction(x) ** power for x in result.location) <= 1 + 1e-14


def test_a_small_forbidden_disc_among_far_points_is_left():
    result = omloc.solve(1e6 * CORNER, weights=[9, 1, 1], forbidden={"center": [0, 0], "radius": 1})
    assert (result.status, math.hypot(*result.location)) == ("optimal", pytest.approx(1, abs=1e-12))


def test_a_thin_wedge_that_begins_far_away_is_not_empty():
    result = omloc.solve([[0, 0], [1, 0], [0, 1]], constraint=["x2 >= 1", "x2 <= 1e-9*x1"])
    assert (result.status, result.objective) == ("optimal", pytest.approx(3e9))
    assert result.location == pytest.approx((1e9, 1), rel=1e-7)


def test_a_function_without_bounds_is_told_of_the_flag():
    with pytest.raises(omloc.InputError, match="--bounds"):
        omloc.solve(function="x1^2 - 2*x1 + 5")


@pytest.mark.parametrize("dimension", [5, 10])
def test_a_sum_of_wells_is_proved_with_defaults(dimension):
    random = np.random.default_rng(dimension)
    centres, depths = random.uniform(0, 10, (30, dimension)).round(3), random.uniform(0.1, 1, 30).round(3)
    squares = [" + ".join(f"(x{j + 1} - {a})^2" for j, a in enumerate(centre)) for centre in centres]
    function = "".join(f"-1/({text} + {depth})" for text, depth in zip(squares, depths, strict=True))
    result = omloc.solve(function=function, bounds=[(0, 10)] * dimension)
    at_centres = -(1 / (((centres[:, None] - centres) ** 2).sum(axis=2) + depths)).sum(axis=1)
    assert result.status == "optimal" and at_centres.min() - 1e-3 < result.objective <= at_centres.min()


def test_squares_plus_a_constant_are_positive_in_any_dimension():
    squares = " + ".join(f"(x{j} - x{j + 1})*(x{j} - x{j + 1})" for j in range(1, 40))
    result = omloc.solve(function=f"-1/(1e-3 + {squares})", bounds=[(-1e3, 1e3)] * 40, method="direct")
    assert (result.status, result.objective) == ("optimal", pytest.approx(-1000))


@pytest.mark.parametrize(
    "options",
    [
        {"function": "1/(x1^2 - 2*x1*x2 + x2^2 + 1e-9)", "bounds": "0:1,0:1"},
        {"function": "x1", "constraint": "x1^4 + x1*x2^3 + x2^4 <= 1"},
    ],
)
def test_preparation_stops_once_the_time_is_spent(options):
    result = omloc.solve(time_limit=1e-9, **options)
    assert result.status == "limit" and "time limit" in result.warnings[-1]
