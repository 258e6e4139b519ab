import numpy as np
import pytest

import omloc
from tests.reference import FIVE, assert_solves, brute_force, great_circle, lambda_of, ordered, uniform

DEGREE_KM = 6371.0088 * np.pi / 180


def solve(points, **options):
    return omloc.solve(points, metric="greatcircle", **options)


def test_across_the_date_line():
    result = solve([[178, 0], [-178, 0]], problem="center")
    assert result.location == pytest.approx((180, 0), abs=1e-7)
    assert result.radius == pytest.approx(222.39, abs=0.005)
    assert result.relaxation is None and "relaxation skipped" in result.notes[0]


def test_at_the_pole():
    result = solve([[0, 80], [120, 80], [-120, 80]], problem="center")
    assert result.status == "optimal"
    assert (result.location[1], result.radius) == pytest.approx((90, 10 * DEGREE_KM))


@pytest.mark.parametrize(
    "points, degrees",
    [([[0, 0], [180, 0], [90, 0], [-90, 0], [0, 90], [0, -90]], 540), ([[0, 0], [10, 0]], 10), ([[5, 5]], 0)],
)
def test_flat_objectives_are_certified(points, degrees):
    result = solve(points)
    assert (result.status, result.objective) == ("optimal", pytest.approx(degrees * DEGREE_KM))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("span", [(360, 180), (40, 20)])
@pytest.mark.parametrize("name", FIVE)
def test_against_brute_force_over_the_whole_globe(name, span, weighted):
    points, weights = (
        (uniform(12, 2) - 0.5) * span + [170, 0],
        np.linspace(1, 3, 12) if weighted else np.ones(12),
    )

    def function(x):
        return ordered(lambda_of(name, 12), weights * great_circle(points, x))

    reference = brute_force(function, [-180, -90], [180, 90])
    assert_solves(solve(points, weights=weights, **FIVE[name]), function, reference, closeness=1e-2)


def test_the_range_of_a_small_cluster_is_answered_beside_it_not_at_its_antipode():
    result = solve(uniform(30, 2) * 1e-3 + [3, 50], problem="range")
    assert result.status == "optimal"
    assert result.location == pytest.approx((3, 50), abs=2e-3)


def test_bounds_may_cross_the_date_line():
    result = solve([[-150, 0]], bounds="170:-170,-5:5")
    assert (*result.location, result.objective) == pytest.approx((-170, 0, 20 * DEGREE_KM), abs=1e-6)


@pytest.mark.parametrize(
    "points, options, words",
    [
        ([[0, 91]], {}, "latitude 91"),
        ([[0, 0]], {"norm": 1}, "no norm"),
        ([[0, 0]], {"method": "sdp"}, "no relaxation"),
    ],
)
def test_refusals(points, options, words):
    with pytest.raises(omloc.InputError, match=words):
        solve(points, **options)
