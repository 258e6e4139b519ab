"""What a fit guesses, warns of and refuses."""

import numpy as np
import pytest

import omloc
from omloc.model.fits.fit_settings import CRITERIA
from tests.fitting import parts

ZIGZAG = [[i, i % 2] for i in range(8)]


def ring_in_space(wobble):
    rng = np.random.default_rng(0)
    return np.column_stack([parts.arc(rng, 24), wobble * rng.normal(size=24)]) @ parts.turn(rng)


@pytest.mark.parametrize(
    ("points", "shape", "remark"),
    [
        (ring_in_space(0), "circle", "notes"),
        (ring_in_space(0.04), "circle", "notes"),
        (ring_in_space(0.15), "sphere", "warnings"),
        (parts.cap(np.random.default_rng(0), 30, 8, 1e-5), "sphere", "notes"),
        (parts.cap(np.random.default_rng(0), 30, 90), "sphere", "notes"),
        ([[1, 0, 0], [0, 1, 0], [0, 0, 1]], "circle", "notes"),
    ],
)
def test_the_shape_follows_the_points_and_is_named(points, shape, remark):
    result = omloc.fit(points, criterion="least-squares")
    assert result.shape == shape and f"a {shape} is fitted" in getattr(result, remark)[0]
    assert not omloc.fit(points, criterion="least-squares", shape=shape).notes


def test_flatness_is_from_the_lowest_to_the_highest_point():
    angles = np.radians(np.arange(0, 360, 15))
    result = omloc.fit(np.column_stack([np.cos(angles), 0.01 * np.cos(2 * angles), np.sin(angles)]))
    assert (*result.normal, result.flatness, result.form_error) == pytest.approx(
        (0, 1, 0, 0.02, 0), abs=1e-12
    )


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("d", [2, 3])
def test_points_on_a_line_are_refused_by_every_criterion(d, criterion):
    with pytest.raises(omloc.InputError, match="a straight line fits"):
        omloc.fit(1e4 + np.outer(np.arange(6), [0.1, 0.7, 0.3][:d]), criterion=criterion)


@pytest.mark.parametrize("criterion", ["zone", "least-squares"])
def test_a_line_or_plane_that_fits_as_well_is_refused(criterion):
    rng = np.random.default_rng(0)
    line = {"zone": 1.0, "least-squares": 8 * np.linalg.eigvalsh(np.cov(ZIGZAG, rowvar=False, ddof=0))[0]}
    assert parts.brute_force(np.array(ZIGZAG, float), criterion, rng)[0] >= line[criterion] * (1 - 1e-9)
    with pytest.raises(omloc.InputError, match="a straight line fits"):
        omloc.fit(ZIGZAG, criterion=criterion)
    slab = [[x, y, z] for x in range(3) for y in range(3) for z in (0, 0.1)]
    with pytest.raises(omloc.InputError, match="a plane fits"):
        omloc.fit(slab @ parts.turn(rng), criterion=criterion, shape="sphere")


@pytest.mark.parametrize("criterion", ["zone", "least-squares"])
def test_a_circle_that_barely_beats_a_line_is_given_with_a_warning(criterion):
    bent = [[x, y + 0.002 * (x - 3.5) ** 2] for x, y in ZIGZAG]
    result = omloc.fit(bent, criterion=criterion)
    assert result.status == "optimal" and result.radius > 100 and "a line fits nearly" in result.warnings[0]


@pytest.mark.parametrize("criterion", ["circumscribed", "inscribed"])
def test_a_gauge_circle_of_an_arc_is_no_measure_of_it(criterion):
    result = omloc.fit(parts.arc(np.random.default_rng(0), 7, 100), criterion=criterion)
    assert "far from concentric" in result.warnings[-1]


def test_a_polar_trace_has_a_cartesian_centre():
    angles = np.radians(degrees := np.arange(0, 360, 20.0))
    along = 0.3 * np.sin(angles)
    radii = along + np.sqrt(along**2 + 25 - 0.09)
    for points, options in [
        (np.column_stack([degrees, radii]), {"polar": True}),
        ({"R (mm)": radii, "Theta": degrees}, {}),
        ({"angle (rad)": angles, "radius": radii}, {}),
    ]:
        result = omloc.fit(points, **options)
        assert (*result.center, result.radius) == pytest.approx(
            (0, 0.3, 5), abs=1e-12
        ) and not result.warnings
    assert "radians" in omloc.fit({"angle": angles, "radius": radii}, criterion="lsc").warnings[0]


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([[0, 0], [1, 1]], {}, "a circle needs at least 3 points, not 2"),
        (np.eye(3), {"shape": "sphere"}, "a sphere needs at least 4 points"),
        (ZIGZAG, {"shape": "sphere"}, "a sphere needs three coordinates"),
        (ring_in_space(0), {"shape": "sphere"}, "a ring needs shape circle"),
        ([[2, 2]] * 4, {}, "all points are in one place"),
        ([1, 2, 3], {}, "two or three coordinates, not 1"),
        (np.eye(5), {}, "two or three coordinates, not 5"),
        (np.eye(3), {"polar": True}, "polar takes two columns"),
        ([[0, 1], [90, -1], [180, 1]], {"polar": True}, "point 2 has the negative radius -1"),
        ({"lat": [1, 2, 4], "lon": [3, 1, 2]}, {}, "latitude and longitude are no lengths"),
        ({"x (mm)": [1, 2, 4], "y (in)": [3, 1, 2]}, {}, "in mm and in"),
        (ZIGZAG, {"criterion": "inscibed"}, "did you mean 'inscribed'"),
        (ZIGZAG, {"bounds": "0:1,0:1"}, "unknown option 'bounds'"),
        (None, {}, "a fit needs points"),
    ],
)
def test_bad_input_is_named(points, options, message):
    with pytest.raises(omloc.InputError, match=message):
        omloc.fit(points, **options)
