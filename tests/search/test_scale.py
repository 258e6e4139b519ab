"""The short cuts for many points and many dimensions change no answer."""

from itertools import product

import numpy as np
import pytest

import omloc
from omloc.model.budget import Budget
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.generate import random_points
from omloc.model.problem import Problem
from omloc.model.settings import Settings
from omloc.search.polish import polish
from tests.reference import FIVE, distances, objective, ordered, uniform


def _assert_no_better_nearby(result, function, count=40):
    random = np.random.default_rng(0)
    steps = random.standard_normal((count, result.dimension)) * 10.0 ** random.uniform(-7, -1, (count, 1))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(function(np.array(result.location)), rel=1e-12)
    assert result.lower_bound <= min(function(result.location + step) for step in steps)


@pytest.mark.parametrize(
    "distribution, weighted", [("uniform", False), ("gaussian", True), ("clustered", False)]
)
@pytest.mark.parametrize("name", FIVE)
def test_many_points(name, distribution, weighted):
    points = random_points(40_000, 2, 1, distribution)
    weights = 1 + uniform(40_000, 1)[:, 0] if weighted else None
    result = omloc.solve(points, weights=weights, **FIVE[name])
    _assert_no_better_nearby(result, objective(name, points, weights))


@pytest.mark.parametrize("name", ["range", "trimmed"])
def test_stand_ins_and_sums_find_what_the_plain_search_finds(name, monkeypatch):
    points = random_points(20_000, 2, 2, "gaussian")
    quick = omloc.solve(points, **FIVE[name])
    for short_cut in ("suits_grouping", "suits_sampling"):
        monkeypatch.setattr(f"omloc.search.branching.tree.{short_cut}", lambda problem: False)
    monkeypatch.setattr("omloc.search.branching.ordered._LEAST_TO_SUM", np.inf)
    plain = omloc.solve(points, **FIVE[name])
    assert quick.lower_bound <= plain.objective and plain.lower_bound <= quick.objective
    assert quick.status == plain.status == "optimal"


@pytest.mark.parametrize(
    "n, options",
    [
        (2000, {"problem": "variance"}),
        (2000, {"problem": "envy", "constraint": "(x1 - 0.5)^2 + (x2 - 0.5)^2 >= 0.04"}),
        (5000, {"problem": "obnoxious"}),
        (2000, {"problem": "huff", "constraint": "x1 + x2 <= 0.7"}),
        (600, {"problem": "huff", "attraction": 2e-5}),
        (2000, {"problem": "huff", "attraction": 0.02, "decay": 1}),
    ],
)
def test_paraboloids_and_far_fields_find_what_the_plain_search_finds(n, options, monkeypatch):
    points, weights = uniform(n, 2), 1 + uniform(n, 1, seed=2)[:, 0]
    quick = omloc.solve(points, weights=weights, method="direct", **options)
    for short_cut in ("suits_paraboloids", "suits_far_field"):
        monkeypatch.setattr(f"omloc.search.branching.tree.{short_cut}", lambda problem: False)
    plain = omloc.solve(points, weights=weights, method="direct", **options)
    assert quick.status == plain.status == "optimal" and quick.search.steps != plain.search.steps
    assert quick.objective == pytest.approx(plain.objective, rel=1e-10)
    assert quick.location == pytest.approx(plain.location, abs=1e-6)


def test_huff_among_spikes_finds_the_one_place_with_four():
    points = np.vstack([list(product(range(0, 1000, 25), repeat=2)), np.full((4, 2), 512.5)])
    result = omloc.solve(points, problem="huff", method="direct")
    assert result.status == "optimal" and result.location == pytest.approx((512.5, 512.5), abs=1e-4)


@pytest.mark.parametrize("shape, least", [((5, 5), 2), ((4, 7), 2.5), ((3, 3, 3), 1), ((4, 4, 4), 1)])
def test_the_range_under_l_inf_closes_on_a_grid(shape, least):
    points = list(product(*map(range, shape)))
    result = omloc.solve(points, problem="range", norm="inf", method="direct")
    assert result.status == "optimal" and result.search.steps < 1000
    assert result.lower_bound <= least == pytest.approx(result.objective, abs=1e-9)


def test_ties_are_found_anywhere_in_the_wide_boxes_that_an_exact_bound_leaves():
    points = np.array(list(product(range(5), repeat=3)))
    result = omloc.solve(points, problem="range", norm="inf", method="direct")
    distances = np.abs(points - np.array(result.minimisers)[:, None]).max(axis=2)
    assert len(result.minimisers) >= 4
    assert np.ptp(distances, axis=1) == pytest.approx(2, abs=1e-12)


@pytest.mark.parametrize("norm", [1, 2, 3, np.inf])
@pytest.mark.parametrize("name", ["weber", "center", "kcentrum"])
def test_many_dimensions(name, norm):
    points = uniform(300, 25)
    result = omloc.solve(points, norm=norm, method="direct", **FIVE[name])
    _assert_no_better_nearby(result, objective(name, points, p=norm))


def test_closed_forms_in_many_dimensions():
    points = uniform(101, 40)
    assert omloc.solve(points, norm=1, method="direct").objective == pytest.approx(
        np.abs(points - np.median(points, axis=0)).sum(), rel=1e-8
    )
    cube = np.array(np.meshgrid(*[[0, 1]] * 10)).reshape(10, -1).T
    assert omloc.solve(cube, problem="center", method="direct").radius == pytest.approx(10**0.5 / 2, rel=1e-8)


def test_a_lambda_with_as_many_values_as_points():
    points, lambdas = uniform(50_000, 2), np.linspace(1, 0, 50_000) ** 2
    result = omloc.solve(points, problem="ordered", lambda_=lambdas)
    _assert_no_better_nearby(result, lambda x: ordered(lambdas, distances(points, x)), count=10)


def test_many_concyclic_points_do_not_flood_the_queue():
    angles = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    result = omloc.solve(np.column_stack([np.cos(angles), np.sin(angles)]), problem="range")
    assert result.status == "optimal" and result.objective < 1e-11 and result.search.steps < 5000


def test_in_many_dimensions_the_polish_descends_to_a_curved_border_in_few_passes(monkeypatch):
    passes, measure = [], Problem.value_and_slope
    monkeypatch.setattr(Problem, "value_and_slope", lambda *given: passes.append(1) or measure(*given))
    inside, ball = np.linspace(0.1, 0.3, 8), {"center": [0] * 8, "radius": 1}
    problem = build_problem(Demand(inside[None]), Settings(forbidden=ball, bounds=[(-2, 2)] * 8))[0]
    found = polish(problem, np.full(8, 0.4), 0.5, Budget())
    assert found.point == pytest.approx(inside / np.linalg.norm(inside), abs=1e-7) and len(passes) < 200


def test_the_polish_leaves_a_border_of_tied_optima_at_once(monkeypatch):
    passes, measure = [], Problem.value_and_slope
    monkeypatch.setattr(Problem, "value_and_slope", lambda *given: passes.append(1) or measure(*given))
    result = omloc.solve([[0, 0, 0]], forbidden={"center": [0, 0, 0], "radius": 1}, method="sdp")
    assert result.status == "optimal" and result.objective == pytest.approx(1, abs=1e-12)
    assert len(passes) < 200


def test_the_polish_leaves_a_border_when_the_slope_leads_away_from_it():
    settings = Settings(forbidden={"center": [0, 0], "radius": 1}, bounds=[(-2, 2)] * 2)
    problem = build_problem(Demand(np.array([[1.25, 0]])), settings)[0]
    assert polish(problem, np.array([1.0, 0]), 0.5, Budget()).point == pytest.approx([1.25, 0])
