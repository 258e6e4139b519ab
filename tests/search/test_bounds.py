"""Every bound on a box lies below the objective throughout the box, and closes in on it."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from omloc.search.branching.bounding import bound_cells
from omloc.search.branching.cells import Cells, unit_vertices
from omloc.search.branching.globe_groups import GlobeGroups
from omloc.search.branching.globe_scene import GlobeScene
from omloc.search.branching.grouped import GroupedLandscape, suits_grouping
from omloc.search.branching.ordered import chebyshev_range_floor
from omloc.search.branching.pooled import pooled
from omloc.search.branching.sampled import SampledLandscape, suits_sampling
from omloc.search.branching.tree import landscape_of
from omloc.search.branching.vertex_programs import VertexPrograms
from tests.reference import FIVE, NAMED, uniform
from tests.relaxation.plans import inner_problem

WEIGHTS = np.linspace(0.5, 2, 9)
SIGNED = {"problem": "ordered", "lambda_": [1, -2, 3, 0, 1, -1, 2, -3, 1]}
PROBLEMS = {
    **{
        f"{name}, l_{p}": (uniform(9, 2), {**o, "norm": p})
        for name, o in NAMED.items()
        for p in (1, "7/5", 2, 40, "inf")
    },
    "signed, weighted": (uniform(9, 3), {**SIGNED, "weights": WEIGHTS}),
    "range from afar": (uniform(9, 2), {**FIVE["range"], "bounds": "-99:99,-99:99"}),
    "signed from afar": (uniform(9, 2), {**SIGNED, "bounds": "-99:99,-99:99"}),
    "variance from afar": (
        uniform(9, 2),
        {"problem": "variance", "weights": WEIGHTS, "bounds": "-99:99,-99:99"},
    ),
    "zigzag": (uniform(30, 2), {"problem": "ordered", "lambda_": [1, -1] * 15}),
    "a simplex for corners": (uniform(9, 8), FIVE["range"]),
    "huff, concave": (uniform(9, 2), {"problem": "huff", "decay": 0.5, "attraction": WEIGHTS}),
    "a term": (uniform(9, 2), {"function": "w*(u - u^2)/(0.1 + u^3)", "weights": WEIGHTS}),
    "functions of distances": (
        uniform(3, 2),
        {"function": ["u1/(1 + u2)", "x1 - u3*u1", "u2^2"], "lambda_": "1,x1 - 1,x2^2"},
    ),
    "a cubic border": (uniform(9, 2), {"constraint": "x1^3 - x1*x2 + 0.1 >= x2^2", "bounds": "0:1,0:1"}),
    **{
        f"sphere, {name}": ((uniform(9, 2) - 0.5) * [360, 180], {**o, "metric": "greatcircle"})
        for name, o in NAMED.items()
        if name != "variance"
    },
    "sphere, signed": (
        (uniform(9, 2) - 0.5) * [360, 180],
        {**SIGNED, "metric": "greatcircle", "weights": WEIGHTS},
    ),
    "sphere, a cluster": (uniform(9, 2) + [40, 60], {**SIGNED, "metric": "greatcircle"}),
}


def _check(landscape, share, boxes=24, centre=None):
    """Returns how far the bounds are below the least sampled values."""
    problem, random = landscape.problem, np.random.default_rng(0)
    span, d = problem.region.upper - problem.region.lower, problem.dimension
    lower = problem.region.lower + (1 - share) * span * random.random((boxes, d))
    if centre is not None:
        lower = centre + 3 * share * span * random.random((boxes, d))
    cells = Cells(lower, lower + share * span * random.uniform(0.5, 1, (boxes, d)))
    places = np.vstack(
        [np.clip(unit_vertices(d), -1, 1), random.uniform(-1, 1, (12 if problem.n > 999 else 150, d))]
    )
    samples = cells.centres[:, None] + cells.halves[:, None] * places
    least = np.array([np.where(problem.region.contains(x), problem.values(x), np.inf).min() for x in samples])
    gaps = []
    for box in np.flatnonzero(np.isfinite(least)):
        one = cells[np.array([box])]
        # A threshold just below the box's minimum makes the bounding try its hardest.
        bound = bound_cells(landscape.narrowed(cells, 1e-8), one, least[box] - 1e-13)[0][0]
        gaps.append((least[box] - bound) / problem.gap_unit(least[box]))
    assert min(gaps) >= -1e-14
    return np.median(gaps)


@pytest.mark.parametrize("name", PROBLEMS)
def test_bounds_are_valid_and_of_second_order(name):
    points, options = PROBLEMS[name]
    landscape = landscape_of(inner_problem(points, **options))
    gaps = [_check(landscape, share, boxes=12) for share in (0.9, 0.1, 1e-5)]
    assert gaps[-1] < (1e-3 if "simplex" in name else 1e-7)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_stand_ins_for_many_points_give_valid_bounds(weighted):
    points, weights = uniform(20_011, 2), uniform(20_011, 1, seed=2)[:, 0] + 0.5 if weighted else None
    trimmed, spread = (inner_problem(points, weights, **FIVE[name]) for name in ("trimmed", "range"))
    assert suits_grouping(trimmed) and suits_sampling(spread) and not suits_grouping(spread)
    for landscape in (GroupedLandscape.of(trimmed), SampledLandscape.of(spread)):
        assert _check(landscape, 1e-3, boxes=6) < 0.1
    summed = landscape_of(trimmed)
    assert summed.narrowed(Cells(np.zeros((1, 2)), np.full((1, 2), 1e-3)), 1e-8).sums
    assert _check(summed, 3e-4, boxes=6, centre=np.array([0.2, -0.1])) < 1e-5


def _check_rows(landscape, cells):
    """Checks floors and minorants at mixtures of the vertices. Returns the median loss at the place."""
    problem, random, every = landscape.problem, np.random.default_rng(0), np.arange(len(cells))
    minorants, corners = landscape.over(cells), unit_vertices(problem.dimension)
    mixtures = np.vstack([np.eye(len(corners)), random.dirichlet([0.5] * len(corners), 12)])
    values = np.array([problem.values(x) for x in mixtures @ cells.vertices])
    rows = minorants.tight_at(every, np.tile(mixtures[-1] @ corners, (len(cells), 1)))[0]
    bounds = np.fmax(np.where(np.isfinite(rows), rows, -1e300) @ mixtures.T, minorants.floor[:, None])
    assert (bounds <= values + 1e-14 * np.abs(values)).all()
    return np.median((values - bounds)[:, -1] / np.abs(values[:, -1]))


def _boxes(centre, half, count=6):
    """They lie within 3 halves of the centre, and the first is centred on it."""
    centres = centre + half * np.random.default_rng(1).uniform(-2, 2, (count, len(centre)))
    centres[0] = centre
    return Cells(centres - half, centres + half)


SHARES = uniform(2003, 1, seed=2)[:, 0] + 0.01
SUMS = {
    "obnoxious": {"problem": "obnoxious"},
    "wide huff": {"problem": "huff"},
    "narrow huff": {"problem": "huff", "attraction": 1e-6},
    **{
        f"huff, decay {p}": {"problem": "huff", "decay": p, "attraction": SHARES / 9**p}
        for p in (0.5, 1, 3, 16)
    },
}


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("name", ["variance", "envy"])
@pytest.mark.parametrize("weights", [None, SHARES])
def test_paraboloids_lie_below_the_objective_everywhere(name, weights, d):
    landscape = landscape_of(problem := inner_problem(uniform(2003, d), weights, problem=name))
    for half, most_loss in ((0.2, 1), (1e-2, 1e-2), (1e-6, 1e-7)):
        assert _check_rows(landscape, _boxes(problem.points[7], half)) < most_loss
    for x in np.random.default_rng(0).normal(size=(40, d)) * np.logspace(-3, 1, 40)[:, None]:
        assert (landscape.found.at(x, slice(None))[0] <= problem.value(x)).all()


@pytest.mark.parametrize("name", SUMS)
def test_a_term_keeps_within_its_twist_of_its_quadratic(name):
    terms, random = inner_problem(uniform(2003, 2), **SUMS[name]).objective, np.random.default_rng(0)
    distances, cosines = 10 ** random.uniform(-3, 0.5, 2003), random.uniform(-1, 1, 2003)
    steps = distances * random.uniform(0, 1, 2003) ** 3
    ends = np.sqrt(distances**2 + 2 * distances * steps * cosines + steps**2)
    shares, slopes = terms.shares(distances, SHARES), terms.slopes(distances, SHARES)
    bends = terms.curvatures(distances, SHARES) * cosines**2 + slopes / distances * (1 - cosines**2)
    errors = np.abs(terms.shares(ends, SHARES) - shares - slopes * cosines * steps - bends * steps**2 / 2)
    allowed = terms.twists(distances - steps, distances + steps, SHARES) * steps**3 + 1e-13 * np.abs(shares)
    assert 0.1 < (errors / allowed).max() <= 1


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("name", SUMS)
def test_far_fields_give_valid_bounds_as_they_pile_up(name, d):
    problem = inner_problem(uniform(2003, d), SHARES, **SUMS[name])
    for centre in (problem.points[7], np.full(d, 0.3)):
        landscape = root = landscape_of(problem).aimed_at(problem.value(centre + 0.01))
        for half in 0.1 / 4.0 ** np.arange(7):
            landscape = landscape.narrowed(cells := _boxes(centre, half), 0.0)
            _check_rows(landscape, cells)
        assert len(landscape.field.cubics) and landscape.size < 200
    assert _check_rows(root.narrowed(cells := _boxes(centre, 1e-7), 0.0), cells) < 1e-5


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("weights", [None, SHARES])
@pytest.mark.parametrize("options", [{"problem": "obnoxious"}, {"problem": "huff", "attraction": 0.1}])
def test_pooled_points_give_valid_bounds(options, weights, d):
    weights = None if weights is None else np.tile(weights, 3)
    landscape = pooled(inner_problem(uniform(6009, d), weights, **options))
    for half in (0.3, 0.03, 1e-4):
        _check_rows(landscape, _boxes(np.full(d, 0.2), half))
    assert _check_rows(landscape, _boxes(np.full(d, 0.8), 1e-3)) < 0.5


@pytest.mark.parametrize("d", [2, 3])
def test_the_floor_of_the_range_under_l_inf_is_exact_for_one_nearest_point(d):
    random = np.random.default_rng(0)
    points, lower = random.integers(0, 7, (9, d)), random.integers(-2, 8, (60, d))
    cells = Cells(lower * 1.0, lower + random.integers(0, 3, (60, d)) * 1.0)
    # With whole numbers for corners and points, the least is on the grid of quarters.
    x = cells.centres[:, None] + cells.halves[:, None] * list(product(np.linspace(-1, 1, 9), repeat=d))
    lengths = np.abs(x[:, :, None] - points).max(axis=3)
    exact = (lengths.max(axis=2, keepdims=True) - lengths).min(axis=1).max(axis=1)
    floor = chebyshev_range_floor(points.T * 1.0, cells)
    assert (floor <= exact).all() and floor == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("name", ["weber", "trimmed"])
def test_groups_and_sums_on_the_globe_give_valid_bounds(name, weighted):
    points, weights = (uniform(20_011, 2) - 0.5) * [360, 180], uniform(20_011, 1, seed=2)[:, 0] + 0.5
    problem = inner_problem(points, weights if weighted else None, metric="greatcircle", **FIVE[name])
    groups, summed = GlobeGroups.of(problem), landscape_of(problem)
    assert _check(groups, 0.1, boxes=4) < 0.5 and _check(groups, 1e-4, boxes=4) < 0.02
    assert summed.narrowed(Cells(np.zeros((1, 2)), np.ones((1, 2))), 1e-8).sums
    assert _check(summed, 3e-3, boxes=4, centre=np.array([20, 70])) < 1e-3


@pytest.mark.parametrize("size", [30, 1, 1e-4])
def test_a_footprint_on_the_globe_holds_where_each_position_is_charted(size):
    random = np.random.default_rng(0)
    lower = random.uniform([-180, -90], [180, 90 - size], (200, 2))
    lower[:20, 1] = 90 - size
    cells = Cells(lower, lower + size * random.uniform(0.1, 1, (200, 2)))
    vertices, slack = GlobeScene.footprint(cells)
    for box, (centre, halves) in enumerate(zip(cells.centres, cells.halves, strict=True)):
        x = centre + halves * np.vstack([unit_vertices(2), random.uniform(-1, 1, (5, 2))])
        charted = centre + GlobeScene.steps(centre, x) / np.radians(6371.0088) / [
            np.cos(np.radians(centre[1])),
            1,
        ]
        assert (np.abs(charted - x) <= slack[box]).all()
        assert (vertices[box, 0] <= charted + 1e-12).all() and (charted - 1e-12 <= vertices[box, -1]).all()


def test_the_sphere_takes_no_planar_stand_in():
    points = uniform(20_011, 2) * 50
    assert not suits_grouping(inner_problem(points, metric="greatcircle", **FIVE["trimmed"]))
    assert not suits_sampling(inner_problem(points, metric="greatcircle", **FIVE["range"]))


def test_the_batched_simplex_agrees_with_linprog():
    random = np.random.default_rng(0)
    minorants, limits = random.standard_normal((60, 4, 4)), random.standard_normal((60, 2, 4)) + 0.5
    programs = VertexPrograms(minorants[:, 0], np.inf)
    programs.add_limits(limits)
    for index in (1, 2, 3):
        programs.add_minorant(minorants[:, index])
    bounds = programs.solve()
    for bound, rows, sides in zip(bounds, minorants, limits, strict=True):
        matrix = np.block([[rows, -np.ones((4, 1))], [sides, np.zeros((2, 1))]])
        answer = linprog(
            np.eye(5)[4], matrix, np.zeros(6), [[1, 1, 1, 1, 0]], [1], [(0, 1)] * 4 + [(None, None)]
        )
        assert bound == (np.inf if answer.status == 2 else pytest.approx(answer.fun, abs=1e-8))
    assert 0 < np.isinf(bounds).sum() < 40
