import pickle

import numpy as np
import pytest
import shapely

import omloc
from omloc.model.regions.area import Area
from omloc.model.regions.polygons import Polygons
from omloc.model.spaces.globe import Globe
from omloc.model.spaces.space import Space
from tests import reference

SQUARE = [[0, 0], [2, 0], [2, 2], [0, 2]]
GLOBE = {"metric": "greatcircle"}


def star(seed, centre=(0.5, 0.5), size=0.6, count=14):
    """With a hole about its centre."""
    random = np.random.default_rng(seed)
    turns = (np.arange(count) + random.uniform(0, 0.7, count)) * 2 * np.pi / count
    rays = size * np.column_stack([np.cos(turns), np.sin(turns)])
    shell, hole = (centre + rays * random.uniform(*radii, (count, 1)) for radii in ((0.6, 1), (0.25, 0.5)))
    return shapely.Polygon(shell, [hole])


def least(function, within, avoid):
    """Brute force over the area, and along its border."""
    left = within.difference(avoid)
    inner = reference.brute_force(
        function,
        *np.reshape(left.bounds, (2, 2)),
        lambda x: shapely.intersects_xy(left, x[..., 0], x[..., 1]),
    )
    border = shapely.get_coordinates(left.segmentize(left.length / 20_000))
    return min(inner, function(border).min())


def allowed(location, within, avoid):
    return shapely.intersects_xy(within, *location) and not shapely.contains_xy(avoid, *location)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(reference.NAMED)))
def test_polygons_with_holes_agree_with_brute_force(seed, name):
    points, within, avoid = reference.uniform(9, 2, seed), star(seed), star(seed + 50, (0.7, 0.4), 0.3)
    result = omloc.solve(points, within=within, avoid=avoid, **reference.NAMED[name])
    function = reference.objective(name, points)
    reference.assert_solves(result, function, least(function, within, avoid), closeness=1e-3)
    assert allowed(result.location, within, avoid)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(reference.FIVE)))
def test_across_the_date_line(seed, name):
    split = seed % 2
    points = [170, 40] + 20 * reference.uniform(9, 2, seed)
    within, avoid = star(seed, (180, 50), 12), star(seed + 50, (183, 47), 6)
    given = {"within": within, "avoid": avoid}
    if split:
        east, west = shapely.box(0, 0, 180, 90), shapely.box(180, 0, 360, 90)
        given = {
            key: shapely.GeometryCollection(
                [shape & east, shapely.transform(shape & west, lambda x: x - [360, 0])]
            )
            for key, shape in given.items()
        }
    result = omloc.solve(points, **given, **GLOBE, **reference.FIVE[name])

    def function(x):
        return reference.ordered(reference.lambda_of(name, 9), reference.great_circle(points, x))

    reference.assert_solves(result, function, least(function, within, avoid), closeness=1e-3)
    lon, lat = result.location
    assert allowed((lon if split else lon % 360, lat), *given.values())


@pytest.mark.parametrize("space", [Space(), Globe()], ids=["plane", "globe"])
@pytest.mark.parametrize("keeps_in", [True, False])
def test_no_allowed_position_is_cut_off(space, keeps_in):
    area = Area("stars", np.array([star(1, (179.5, 0), 1, 40), star(2, (180.2, 0.3), 1)]))
    fence = Polygons.within(area, space) if keeps_in else Polygons.avoiding([area], space)
    random, turn = np.random.default_rng(0), np.array([-(space.period or 0), 0])
    lower = turn + [178.3, -1.2] + 2.4 * random.random((400, 2))
    upper = lower + 10 ** random.uniform(-2, 0, (400, 2))
    x = lower[:, None] + (upper - lower)[:, None] * random.random((400, 100, 2))
    inside = shapely.intersects(shapely.union_all(area.parts), shapely.points(x - turn)) == keeps_in
    normals, offsets = pickle.loads(pickle.dumps(fence)).half_planes(lower, upper)
    cut = ((x - (lower + upper)[:, None] / 2) @ normals.transpose(0, 2, 1) > offsets[:, None]).any(axis=2)
    assert (fence.contains(x.reshape(-1, 2)) == inside.ravel()).all()
    assert fence.may_meet(lower, upper)[inside.any(axis=1)].all() and not fence.may_meet(lower, upper).all()
    assert cut.sum() > 500 and not (cut & inside).any()


def test_an_allowed_free_optimum_is_the_answer():
    points = reference.uniform(50, 2)
    free, fenced = omloc.solve(points, method="direct"), omloc.solve(points, avoid=star(0, (0.1, 0.1), 0.2))
    assert fenced.search.method == "convex" and fenced.location == pytest.approx(free.location, abs=1e-6)


def test_only_a_convex_polygon_has_a_relaxation():
    triangle = shapely.Polygon([(3, 0), (6, 0), (3, 5)])
    result = omloc.solve(SQUARE, within=triangle, method="sdp", solver="clarabel", tol=1e-7)
    assert result.status == "optimal" and result.objective == pytest.approx(2 * 2**0.5 + 2 * 10**0.5)
    assert any("not one convex polygon" in note for note in omloc.solve(SQUARE, within=star(0)).notes)
    for call in (omloc.solve, omloc.relax):
        with pytest.raises(omloc.InputError, match="not one convex polygon"):
            call(SQUARE, within=star(0), method="sdp")


@pytest.mark.parametrize("metric", [{}, GLOBE])
@pytest.mark.parametrize(
    "region",
    [
        {"within": star(0), "avoid": shapely.box(-1, -1, 2, 2)},
        {"within": star(0), "avoid": [shapely.box(-1, -1, 0.5, 2), shapely.box(0.5, -2, 2, 3)]},
        {"within": [star(0), shapely.box(0.45, 0.45, 0.55, 0.55)]},
        {"within": shapely.box(0, 0, 1, 1), "bounds": "5:6,5:6"},
        {"avoid": shapely.box(0, 0, 9, 9), "bounds": "5:6,5:6"},
    ],
)
def test_an_empty_remainder_is_infeasible(region, metric):
    assert omloc.solve(SQUARE, **region, **metric).status == "infeasible"


@pytest.mark.parametrize("metric", [{}, GLOBE])
def test_touching_borders_are_allowed_with_a_warning(metric):
    square = shapely.box(0, 0, 4, 4)
    result = omloc.solve([[1, 2]], within=square, avoid=square, **metric)
    assert result.status == "optimal" and result.location[0] == 0
    assert any("borders touch" in warning for warning in result.warnings)
    corner = omloc.solve([[1, 2]], within=[square, shapely.box(4, 4, 5, 5)], method="direct", **metric)
    assert (corner.status, corner.location) == ("optimal", (4, 4))


def test_a_shared_border_that_no_float_meets_is_not_certified():
    shape = shapely.Polygon([(0.1, 0.2), (3.3, 1.7), (0.7, 3.9)])
    result = omloc.solve([[1.5, 1.2]], within=shape, avoid=shape)
    assert result.status == "limit" and allowed(result.location, shape, shape)
    assert result.lower_bound == pytest.approx(shape.boundary.distance(shapely.Point(1.5, 1.2)))


@pytest.mark.parametrize("width", [1e-6, 1e-12, 1e-15])
def test_a_sliver_is_found(width):
    within = shapely.Polygon([(0.1, 0.2), (3.3, 1.7), (0.7, 3.9)])
    avoid = shapely.Polygon([(0.1, 0.2), (3.3, 1.7 + 2 * width), (9, 9), (-5, 9), (-5, 0.2)])
    result = omloc.solve([[1.5, 1.9]], within=within, avoid=avoid)
    assert result.status == "optimal" and allowed(result.location, within, avoid)
    edge = shapely.LineString([(0.1, 0.2), (3.3, 1.7)])
    assert result.objective == pytest.approx(edge.distance(shapely.Point(1.5, 1.9)), abs=2e-6)


def test_a_gap_between_polygons_to_avoid_gets_a_warning():
    west, east = shapely.Polygon([(0, 0), (1, 0), (2, 3), (0, 3)]), shapely.box(1, 0, 4, 3)
    result = omloc.solve([[1.4, 1.5]], avoid=[west, east.difference(west.buffer(1e-10))])
    assert result.status == "optimal" and result.objective == pytest.approx(0.3 / 10**0.5)
    assert "borders touch" in result.warnings[0]
    assert omloc.solve([[1.4, 1.5]], avoid=[west, east]).warnings == ()


def test_the_date_line_and_the_pole_are_no_borders():
    halves = shapely.MultiPolygon([shapely.box(170, -10, 180, 10), shapely.box(-180, -10, -175, 10)])
    assert omloc.solve([[180, 0]], avoid=halves, **GLOBE).location == pytest.approx((-175, 0), abs=1e-3)
    cap = omloc.solve([[30, -85.5]], avoid=shapely.box(-180, -90, 180, -80), **GLOBE)
    assert cap.status == "optimal" and cap.location == pytest.approx((30, -80), abs=1e-2)


def test_a_corner_between_a_polygon_and_a_ball():
    result = omloc.solve([[0, 3]], avoid=shapely.box(-9, 0.6, 9, 9), ball={"center": [2, 0], "radius": 1})
    assert (
        result.status == "optimal"
        and result.location == pytest.approx((1.2, 0.6))
        and result.location[1] <= 0.6
    )


def test_far_from_the_origin():
    shift = np.array([512_345.678, 5_654_321.123])
    points, within = 1000 * reference.uniform(9, 2), star(3, (500, 500), 600)
    moved = shapely.transform(within, shift.__add__)
    result = omloc.solve(points + shift, within=moved)
    assert result.status == "optimal" and shapely.intersects_xy(moved, *result.location)
    assert result.objective == pytest.approx(omloc.solve(points, within=within).objective, rel=1e-8)


@pytest.mark.parametrize(
    ("points", "objective"),
    [
        ([[0, 0], [4, 0], [0, 4]], 1 / 8 + 1 / 8 + 1 / 8),
        ([[0, 0], [3, 4]], 2 / 2.5**2),
        ([0, 4], 0.5),
        ([[0, 0, 0], [2, 2, 0], [2, 0, 2], [0, 2, 2]], 3 / (8 / 3) + 1 / (16 / 3)),
    ],
)
def test_within_the_hull(points, objective):
    result = omloc.solve(points, problem="obnoxious", within="hull", method="direct", tol=1e-6)
    assert result.status == "optimal" and result.objective == pytest.approx(objective)


def test_the_hull_on_the_globe_follows_great_circles():
    points = [[150, 60], [-150, 60], [180, 20]]
    assert omloc.evaluate(points, at=[180, 63], within="hull", **GLOBE).feasible
    assert not omloc.evaluate(points, at=[180, 64], within="hull", **GLOBE).feasible
    polar = omloc.solve([[0, 70], [120, 70], [-120, 70]], within="hull", **GLOBE)
    assert polar.location[1] == pytest.approx(90, abs=1e-2)
    with pytest.raises(omloc.InputError, match="no hemisphere"):
        omloc.solve([[0, -10], [120, -10], [-120, -10], [0, 90]], within="hull", **GLOBE)


@pytest.mark.parametrize(
    "points", [[[10, 20], [10, 20.00001], [10, 20.00003]], [[10, 20]], [[10, 20]] * 3, [[0, 0], [5, 5]]]
)
def test_a_hull_without_area_is_refused_on_the_globe(points):
    with pytest.raises(omloc.InputError, match="one great circle"):
        omloc.solve(points, within="hull", **GLOBE)


def test_a_function_without_points():
    result = omloc.solve(function="x1^2 + x2^2", within=shapely.Polygon([(1, -1), (5, 0), (1, 1), (2, 0)]))
    assert result.status == "optimal" and result.objective == pytest.approx(2)


def test_obnoxious_on_the_globe_keeps_to_the_points_unless_it_is_told_where():
    points = [[178, -1], [-178, -1], [178, 3], [-178, 3]]
    boxed = omloc.solve(points, problem="obnoxious", avoid=shapely.box(0, 0, 1, 1), **GLOBE)
    assert boxed.region == "bounding_box" and boxed.box == ((178, 182), (-1, 3))
    assert boxed.status == "optimal" and abs(boxed.location[0]) == pytest.approx(180, abs=1e-2)
    told = omloc.solve(points, problem="obnoxious", within=shapely.box(-180, -90, 180, 90), **GLOBE)
    assert told.region == "given" and told.location == pytest.approx((0, -1), abs=0.1)
