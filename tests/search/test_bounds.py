"""Every bound on a box lies below the objective throughout the box, and closes in on it."""

import numpy as np
import pytest
from scipy.optimize import linprog

from omloc.search.branching.bounding import bound_cells
from omloc.search.branching.cells import Cells, unit_vertices
from omloc.search.branching.globe_groups import GlobeGroups
from omloc.search.branching.globe_scene import GlobeScene
from omloc.search.branching.grouped import GroupedLandscape, suits_grouping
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
