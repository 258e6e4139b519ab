"""The figures and cautions that come with an answer."""

import numpy as np
import pytest

import omloc

RNG = np.random.default_rng(3)
POINTS = RNG.random((12, 2)) * 300 + 1e4
TURN = np.linalg.qr(RNG.normal(size=(3, 3)))[0]
ANGLES = np.linspace(0, 2 * np.pi, 40, endpoint=False)
RING = np.column_stack([np.cos(ANGLES), np.sin(ANGLES), np.zeros(40)]) * 10
NOISE = RNG.normal(size=(40, 3))
DISC = RNG.uniform(-1, 1, (40, 2))
CAP = np.column_stack([DISC, np.sqrt(900 - (DISC**2).sum(axis=1))])
ARC = 100 * np.column_stack([np.cos(ANGLES / 100), np.sin(ANGLES / 100)])


def solve(points, **options):
    return omloc.solve(points, method="direct", **options)


@pytest.mark.parametrize("weights", [None, np.arange(1.0, 13) * 1e3, np.arange(12.0) % 3])
@pytest.mark.parametrize(("problem", "norm"), [("weber", 1), ("center", 2), ("range", 2), ("variance", 2)])
def test_distances_are_those_of_the_definition(problem, norm, weights):
    result = solve(POINTS, problem=problem, norm=norm, weights=weights)
    distances = np.linalg.norm(POINTS - result.location, norm, axis=1)
    assert result.mean_distance == pytest.approx(np.average(distances, weights=weights), rel=1e-12)
    assert result.max_distance == pytest.approx(distances.max(), rel=1e-12)
    if problem == "range":
        weighted = distances * (1 if weights is None else weights)
        assert (result.inner_radius, result.outer_radius) == pytest.approx((weighted.min(), weighted.max()))
    assert omloc.Result.from_dict(result.to_dict()) == result


def test_distances_on_the_globe_and_at_an_existing_site():
    found = omloc.evaluate([[0, 0], [2, 0]], weights=[3, 1], metric="greatcircle", at=(2, 0))
    assert (found.optimum.mean_distance, found.optimum.max_distance) == pytest.approx((55.5975, 222.39), 1e-5)
    assert (found.mean_distance, found.max_distance) == pytest.approx((166.7926, 222.39), 1e-5)


def test_without_points_or_a_site_there_are_no_distances():
    for result in (solve(None, function="x1^2", bounds="-1:1"), solve(POINTS, constraint="x1^2 <= -1")):
        assert (result.mean_distance, result.max_distance) == (None, None)


def test_variance_gives_the_radius_of_its_circle():
    assert solve(RING[:, :2] + 5, problem="variance").radius == pytest.approx(10)


@pytest.mark.parametrize("scale", [1, 1e-8])
def test_the_relative_error_does_not_shrink_with_the_unit(scale):
    options = {"problem": "range", "order": 1, "presolve": False, "solver": "clarabel"}
    result = omloc.solve(POINTS * scale, **options)
    error = abs(result.relaxation.value - result.objective)
    assert result.relaxation.relative_error == pytest.approx(error / result.objective)
    assert result.relaxation.relative_error > 0.01
    assert result.relaxation.eps_obj == pytest.approx(error / max(1, result.objective))


def test_an_axis_of_no_width_is_no_border():
    line = [[0, 7], [4, 7], [10, 7]]
    assert solve(line, problem="obnoxious").warnings == ()
    assert "border" in solve([*line, [5, 8]], problem="obnoxious").warnings[0]


def flat_warnings(points, **options):
    return [text for text in solve(points, tol=0.5, time_limit=0.05, **options).warnings if "fix no" in text]


@pytest.mark.parametrize("problem", ["range", "variance"])
@pytest.mark.parametrize(
    ("points", "words"),
    [
        (RING + [0, 0, -12.5], "in one plane, or nearly so, and fix no sphere"),
        ((RING + 0.01 * NOISE) @ TURN + 1e6, "in one plane"),
        (RING[:9] @ TURN * 1e-9, "in one plane"),
        (np.outer(ANGLES, [3, 4]) + 0.01 * NOISE[:, :2], "on one line, or nearly so, and fix no circle"),
        (np.outer(ANGLES, [3, 4, 5]), "on one line, or nearly so, and fix no sphere"),
    ],
)
def test_flat_points_fix_no_sphere(problem, points, words):
    (warning,) = flat_warnings(points, problem=problem)
    assert words in warning


def test_points_that_fix_a_sphere_get_no_such_warning():
    for points in (RING[:, :2], CAP @ TURN, ARC, NOISE, [*POINTS, [1e8, 1e8]], ANGLES):
        assert flat_warnings(points, problem="range") == []
    assert flat_warnings(RING, problem="weber") == []
    assert flat_warnings(RING, problem="range", bounds="-1:1,-1:1,0:0") == []
