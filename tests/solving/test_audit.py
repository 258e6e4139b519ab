"""The audit sets aside what an engine gets wrong. Each test makes an engine lie."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import omloc
from omloc.model.regions.from_options import build_region
from omloc.model.settings import Settings
from omloc.model.spaces.space import Space
from omloc.relaxation import plan
from omloc.solving import search_stages
from omloc.solving.audit.placement import is_inside, placed

SQUARE = [[0, 0], [6, 0], [6, 8], [0, 8]]
OPTIMUM = 20


@pytest.fixture
def lying_search(monkeypatch):
    def lie(changes):
        honest = search_stages.minimise
        monkeypatch.setattr(
            search_stages, "minimise", lambda *given: replace(f := honest(*given), **changes(f))
        )

    return lie


def test_a_value_that_is_not_the_definitions_is_not_optimal(monkeypatch):
    honest = omloc.model.objectives.variance._deviations
    monkeypatch.setattr("omloc.model.objectives.variance._deviations", lambda *given: 0.9 * honest(*given))
    result = omloc.solve([*SQUARE, [1, 1]], problem="variance", method="direct", time_limit=0.2)
    distances = np.linalg.norm(np.array([*SQUARE, [1, 1]]) - result.location, axis=1)
    assert (result.status, result.objective) == ("limit", pytest.approx(5 * distances.var()))
    assert any("differs from the definition" in warning for warning in result.warnings)


def test_a_point_outside_the_region_is_moved_into_it_and_judged_there(lying_search):
    lying_search(lambda found: {"point": np.array([0.375, 0.5]), "value": 2.5, "bound": 2.5})
    result = omloc.solve(SQUARE, constraint="x1 >= 5", method="direct")
    assert result.location[0] >= 5 and result.objective > OPTIMUM + 0.5 and result.status == "limit"


def test_a_point_in_an_empty_region_is_no_answer(lying_search):
    lying_search(lambda found: {"point": np.array([0.125, 0.125]), "value": 2.5, "bound": 2.5})
    discs = [{"center": [0, 0], "radius": 1}, {"center": [1.2, 1.6], "radius": "0.999999999999"}]
    result = omloc.solve(SQUARE, ball=discs, method="direct", time_limit=0.1)
    assert result.status != "optimal" and result.location is None


def test_a_false_claim_of_emptiness_is_not_infeasible(lying_search, monkeypatch):
    lying_search(lambda found: {"point": None, "value": np.inf, "bound": np.inf})
    assert omloc.solve(SQUARE, constraint="x1^2 >= 1").status == "limit"
    monkeypatch.setattr("omloc.search.enclosure.constraint_box.implied_box", lambda *_: None)
    assert omloc.solve(SQUARE, constraint="x1 + x2 >= 100").status == "limit"


@pytest.mark.parametrize("excess", [1e-6, np.inf])
def test_a_relaxation_above_a_feasible_point_is_never_optimal(monkeypatch, excess):
    honest = plan.Plan.solve
    monkeypatch.setattr(
        plan.Plan, "solve", lambda *a, **k: replace(s := honest(*a, **k), bound=s.bound + excess)
    )
    result = omloc.solve(SQUARE)
    assert (result.status, result.relaxation.bound) == ("limit", None)
    assert result.lower_bound <= OPTIMUM and "contradicts" in result.warnings[-1]


def test_a_search_above_the_relaxations_point_is_never_optimal(lying_search):
    lying_search(lambda found: {"point": None, "value": np.inf, "bound": found.bound * 1.01})
    result = omloc.solve(SQUARE)
    assert (result.status, result.search.bound) == ("limit", None)
    assert result.lower_bound <= OPTIMUM == pytest.approx(result.objective)


def region(*constraints):
    return build_region(Settings(constraint=list(constraints)), 2, Space())


def test_feasibility_is_a_distance_whatever_the_size_of_the_terms():
    for circle in (
        "x1^2 + x2^2 == 1",
        "1e17*x1^2 + 1e17*x2^2 == 1e17",
        "(x1^2 + x2^2)^8 + 1e9*x1 == 1 + 1e9*x1",
    ):
        assert is_inside(region(circle), np.array([0.6, 0.8]), 0.0)
        assert not is_inside(region(circle), np.array([0.6, 0.8 + 1e-14]), 0.0)


def test_a_narrow_wedge_is_measured_to_its_tip_not_to_its_sides():
    wedge, beyond = region("x2 - 1 <= 1e-9*(x1 - 1)", "1 - x2 <= 1e-9*(x1 - 1)"), np.array([1 - 1e-8, 1.0])
    assert not is_inside(wedge, beyond, 0.0)
    assert Fraction(placed(wedge, beyond, 0.0)[0]) >= 1
