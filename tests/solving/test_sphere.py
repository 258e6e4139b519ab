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


@pytest.mark.parametrize("centre", [(179, 10), (20, 84)])
@pytest.mark.parametrize("option", ["ball", "forbidden"])
@pytest.mark.parametrize("name", ["weber", "center", "trimmed"])
def test_circles_against_brute_force(name, option, centre):
    points = (uniform(8, 2) - 0.5) * 10 + centre
    middle = np.add(centre, [-6, 5] if option == "ball" else [0.5, 0])

    def function(x):
        return ordered(lambda_of(name, 8), great_circle(points, x))

    def allowed(x, slack=0.0):
        return (great_circle(middle[None], x)[..., 0] - 300) * (-1 if option == "ball" else 1) >= -slack

    result = solve(points, **FIVE[name], **{option: {"center": middle, "radius": 300}})
    reach = [10 / np.cos(np.radians(centre[1])), 10]
    reference = brute_force(
        function, centre - np.array(reach), np.minimum(np.add(centre, reach), [999, 90]), allowed
    )
    assert_solves(result, function, reference, closeness=1e-2)
    assert allowed(np.array(result.location), slack=1e-10)


def test_a_circle_is_measured_along_the_globe():
    result = solve([[0, 0]], ball={"center": [90, 0], "radius": 30 * DEGREE_KM})
    assert (*result.location, result.objective) == pytest.approx((60, 0, 60 * DEGREE_KM), abs=1e-4)
    assert solve([[0, 0]], ball={"center": [12.3, 45.6], "radius": 0}).location == (12.3, 45.6)
    apart = [{"center": [lon, 0], "radius": 100} for lon in (179, -179)]
    assert solve([[0, 0]], ball=apart).status == "infeasible"


@pytest.mark.parametrize("span", [(360, 180), (20, 10)])
@pytest.mark.parametrize("name", ["centroid", "huff", "obnoxious"])
def test_sums_over_the_points_against_brute_force(name, span):
    points, weights = (uniform(7, 2) - 0.5) * span + [175, 0], np.linspace(1, 3, 7)

    def function(x):
        u = great_circle(points, x)
        return {"centroid": u**2, "huff": -1e5 / (1e5 + u**2), "obnoxious": 1e9 / u**2}[name] @ weights

    lower, upper = points.min(axis=0), points.max(axis=0)
    options = {"huff": {"attraction": 1e5}, "obnoxious": {"bounds": np.transpose([lower, upper])}}.get(
        name, {}
    )
    result = solve(points, weights=weights * (1e9 if name == "obnoxious" else 1), problem=name, **options)
    box = (lower, upper) if name == "obnoxious" else (lower - [9, 0], upper + [9, 0])
    assert_solves(result, function, brute_force(function, *box), closeness=1e-2)


@pytest.mark.parametrize("name", ["weber", "center", "kcentrum"])
@pytest.mark.parametrize("n", [40, 9000])
def test_the_convex_method_on_a_cap_agrees_with_the_boxes(name, n, monkeypatch):
    points, weights = (uniform(n, 2) - 0.5) * [75, 55] + [170, 35], uniform(n, 1, seed=2)[:, 0] + 0.5
    quick = solve(points, weights=weights, **FIVE[name])
    monkeypatch.setattr("omloc.search.convex.cap._chart", lambda problem: None)
    plain = solve(points, weights=weights, **FIVE[name])
    assert (quick.search.method, plain.search.method) == ("convex", "branch and bound")
    assert quick.lower_bound <= plain.objective and plain.lower_bound <= quick.objective
    assert quick.status == plain.status == "optimal"


@pytest.mark.parametrize("options", [FIVE["range"], {"problem": "kcentrum", "k": 3}])
def test_the_sweep_by_nearest_points_finds_what_the_plain_search_finds(options, monkeypatch):
    points = (uniform(2000, 2) - 0.5) * [360, 180]
    quick = solve(points, weights=np.full(2000, 3.0), **options)
    monkeypatch.setattr("omloc.search.branching.spherical.suits_extremes", lambda problem: False)
    plain = solve(points, weights=np.full(2000, 3.0), **options)
    assert quick.lower_bound <= plain.objective and plain.lower_bound <= quick.objective
    assert quick.status == plain.status == "optimal" and quick.search.steps != plain.search.steps
