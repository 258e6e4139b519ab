"""`auto` gives each engine its turn by counted work."""

import numpy as np
import pytest

import omloc
from omloc.relaxation.plan import Plan
from omloc.solving import alternation

BALL = {"forbidden": {"center": [0, 0, 0], "radius": 1}}
CLOUD = np.random.default_rng(1).random((12, 3))


@pytest.fixture
def plans(monkeypatch):
    """The order of each relaxation that is solved, and whether it is presolved."""
    solved, solve = [], Plan.solve
    monkeypatch.setattr(
        Plan, "solve", lambda p, *given: solved.append((p.order, p.presolved)) or solve(p, *given)
    )
    return solved


def test_the_relaxation_ends_a_hopeless_search_at_the_same_box_every_time():
    first, second = (omloc.solve([[0, 0, 0]], time_limit=limit, **BALL) for limit in (100, None))
    assert first.status == "optimal" and not first.warnings
    assert first.lower_bound <= 1 == pytest.approx(first.objective)
    assert first.search.bound < 1 - 1e-6 < first.relaxation.bound
    assert first.search.steps == second.search.steps < 100_000
    assert first.location == second.location


def test_a_quick_search_is_not_interrupted(plans):
    result = omloc.solve(CLOUD, problem="range")
    assert result.status == "optimal" and plans == [(1, True)]


def test_the_search_goes_on_where_it_was_after_a_loose_relaxation(plans, monkeypatch):
    undisturbed = omloc.solve(CLOUD, problem="range")
    monkeypatch.setattr(alternation, "HEAD_START", 0.0)
    monkeypatch.setattr(alternation, "_LEAST_WORK", 0.0)
    result = omloc.solve(CLOUD, problem="range")
    assert plans[1:] == [(1, False), (1, True)]
    assert result.status == "optimal" and result.relaxation.presolved
    assert result.objective == pytest.approx(undisturbed.objective, rel=1e-9)
    assert result.search.steps <= 1.2 * undisturbed.search.steps


def test_a_search_that_gives_up_leaves_the_rest_to_the_relaxation(plans, monkeypatch):
    monkeypatch.setattr("omloc.solving.search_stages.MOST_BOXES", 300)
    assert omloc.solve([[0, 0, 0]], **BALL).status == "optimal"
    assert plans == [(1, False), (2, False)]


def test_slow_cuts_give_way_to_the_relaxation():
    points = np.random.default_rng(1).random((6, 10)) + 1
    options = {"ball": {"center": [0] * 10, "radius": 1}}
    result, alone = omloc.solve(points, **options), omloc.solve(points, method="direct", **options)
    assert result.status == alone.status == "optimal" and result.relaxation is not None
    assert result.lower_bound <= alone.objective == pytest.approx(result.objective, rel=1e-8)
