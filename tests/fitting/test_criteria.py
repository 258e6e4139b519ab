"""Each criterion against brute force, closed forms and published circles."""

import numpy as np
import pytest

import omloc
from omloc.model.fits.fit_settings import CRITERIA
from tests.fitting import parts

PARTS = {
    "ring": lambda rng: parts.arc(rng, 15, 360, 0.01),
    "rough ring": lambda rng: parts.arc(rng, 9, 360, 0.25),
    "third": lambda rng: parts.arc(rng, 10, 120, 0.003),
    "10 degrees": lambda rng: parts.arc(rng, 10, 10, 1e-4),
    "rough 10 degrees": lambda rng: parts.arc(rng, 10, 10, 3e-3),
    "ball": lambda rng: parts.cap(rng, 14, 180, 0.01),
    "cap": lambda rng: parts.cap(rng, 9, 25, 1e-3),
}


def signed(result):
    sign = -1 if result.maximised else 1
    return sign * result.objective, sign * result.bound


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("part", PARTS)
def test_agrees_with_brute_force(part, criterion):
    rng = np.random.default_rng(list(PARTS).index(part))
    points = 20 * PARTS[part](rng) + 7
    result = omloc.fit(points, criterion=criterion, shape="circle" if points.shape[1] == 2 else "sphere")
    (value, bound), attained = signed(result), parts.brute_force(points, criterion, rng)[0]
    assert result.status == "optimal" and bound <= attained
    assert value == pytest.approx(attained, rel=1e-7)
    assert value == pytest.approx(parts.objective(points, result.center, criterion), rel=1e-9)
    distances = np.linalg.norm(points - result.center, axis=1)
    assert (result.inner_radius, result.outer_radius) == pytest.approx((distances.min(), distances.max()))
    assert distances.argmax() + 1 in result.outer_points and distances.argmin() + 1 in result.inner_points


@pytest.mark.parametrize("criterion", CRITERIA)
def test_three_lobes_have_their_closed_form(criterion):
    angles = np.radians(np.arange(0, 360, 10))
    points = (12.5 + 0.004 * np.cos(3 * angles)) * np.array([np.cos(angles), np.sin(angles)])
    result = omloc.fit(points.T + [152.5, 85.5], criterion=criterion)
    radius = 12.5 + {"circumscribed": 0.004, "inscribed": -0.004}.get(criterion, 0)
    assert (*result.center, result.radius, result.form_error) == pytest.approx(
        (152.5, 85.5, radius, 0.008), abs=1e-8
    )
    assert (result.outer_points, result.inner_points) == ((1, 13, 25), (7, 19, 31))
    assert not result.warnings


@pytest.mark.parametrize("degrees", [10, 1, 0.01])
@pytest.mark.parametrize("criterion", ["zone", "least-squares"])
def test_the_centre_of_a_short_arc_is_far_outside_its_points(criterion, degrees):
    # Pairs just inside and outside the circle make it the optimum of both criteria.
    angles, error = 1 + np.radians(np.linspace(0, degrees, 7)), 1e-3 * np.radians(degrees) ** 2
    points = np.vstack(
        [r * np.column_stack([np.cos(angles), np.sin(angles)]) for r in (1 - error, 1 + error)]
    )
    result = omloc.fit(500 * points, criterion=criterion)
    assert result.status == "optimal"
    assert (*result.center, result.radius) == pytest.approx((0, 0, 500), abs=1e-6 / degrees**2)
    assert result.form_error == pytest.approx(1000 * error, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_circle_turned_in_space_is_the_same_circle(criterion):
    rng = np.random.default_rng(3)
    points, turn = 40 * parts.arc(rng, 11, 250, 1e-3) + [-560, 34], parts.turn(rng)
    flat = omloc.fit(points, criterion=criterion)
    result = omloc.fit(np.column_stack([points, np.full(11, 9.0)]) @ turn, criterion=criterion)
    assert (result.shape, flat.normal, flat.flatness) == ("circle", None, None)
    assert result.center == pytest.approx([*flat.center, 9] @ turn, abs=1e-7)
    assert (result.diameter, result.form_error) == pytest.approx((flat.diameter, flat.form_error), abs=1e-7)
    assert abs(result.normal @ turn[2]) == pytest.approx(1) and result.flatness < 1e-12


@pytest.mark.parametrize("criterion", ["zone", "circumscribed", "inscribed"])
def test_a_few_points_among_many_decide(criterion):
    points = parts.arc(np.random.default_rng(4), 20_000, 360, 0)
    angles = np.radians(np.arange(0, 360, 60))
    points[[5, 777, 4001, 9000, 15_001, 19_999]] = (
        [1.01, 0.98] * 3 * np.array([np.cos(angles), np.sin(angles)])
    ).T
    result = omloc.fit(points, criterion=criterion)
    assert result.status == "optimal"
    assert (*result.center, result.form_error) == pytest.approx((0, 0, 0.03), abs=1e-8)


def test_the_largest_hole_of_a_cloud_is_at_a_voronoi_vertex():
    from scipy.spatial import KDTree, Voronoi

    rng = np.random.default_rng(5)
    points = np.vstack([rng.uniform(-0.7, 0.7, (900, 2)), parts.arc(rng, 300, 360, 0)])
    vertices = Voronoi(points).vertices
    radius = KDTree(points).query(vertices[np.hypot(*vertices.T) < 0.99])[0].max()
    result = omloc.fit(points, criterion="inscribed")
    assert result.status == "optimal" and result.upper_bound >= radius
    assert result.radius == pytest.approx(radius, rel=1e-8)


def test_the_local_minimum_beside_the_algebraic_circle_is_not_taken():
    # By symmetry the centroid is stationary, and the optimum lies to one side of it.
    points = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0.0]])
    result = omloc.fit(points, criterion="least-squares")
    assert result.status == "optimal" and np.hypot(*result.center) > 0.2
    assert result.objective == pytest.approx(
        parts.brute_force(points, "least-squares", np.random.default_rng(0))[0]
    )


def test_a_weight_is_a_repeated_point_and_zero_leaves_it_out():
    points, weights = parts.arc(np.random.default_rng(6), 6, 200, 0.02), [3, 1, 0, 2, 1, 1]
    weighted = omloc.fit(points, weights=weights, criterion="least-squares")
    repeated = omloc.fit(np.repeat(points, weights, axis=0), criterion="least-squares")
    for name in ("center", "radius", "objective", "form_error"):
        assert getattr(weighted, name) == pytest.approx(getattr(repeated, name), abs=1e-9)
    zone, rest = omloc.fit(points, weights=weights), omloc.fit(np.delete(points, 2, axis=0))
    assert zone.form_error == pytest.approx(rest.form_error) and "only least-squares" in zone.warnings[0]
    assert zone.outer_points == tuple(i + (i > 2) for i in rest.outer_points)


@pytest.mark.parametrize("size", [1e-100, 1e100])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_unit_does_not_matter(criterion, size):
    points = parts.arc(np.random.default_rng(7), 8, 360, 0.01)
    scaled, plain = (omloc.fit(points * factor, criterion=criterion) for factor in (size, 1))
    assert scaled.status == "optimal" and scaled.form_error / size == pytest.approx(plain.form_error)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_time_limit_leaves_a_valid_bound(criterion):
    points = np.random.default_rng(8).random((30, 2))
    hurried = omloc.fit(points, criterion=criterion, time_limit=1e-9)
    assert hurried.status == "limit" and "the time limit ended the fit" in hurried.warnings
    assert signed(hurried)[1] <= signed(omloc.fit(points, criterion=criterion))[0] <= signed(hurried)[0]
