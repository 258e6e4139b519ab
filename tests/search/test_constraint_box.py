"""No cut of the box rests on a root finder or a linear program: they may say anything."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from omloc.model.budget import Budget
from omloc.model.regions.from_options import build_region
from omloc.model.settings import Settings
from omloc.model.spaces.space import Space
from omloc.search.enclosure import curves
from omloc.search.enclosure.constraint_box import implied_box

REGIONS = {
    "a triangle": (["x1 + x2 >= 1", "x1 - 2*x2 >= -2", "3*x1 - x2 <= 9"], [0, -1.5], [4, 3]),
    "a tilted ellipse": (["(x1 - x2)^2 + (x1 + x2 - 2)^2/49 <= 2"], [-4, -4], [6, 6]),
    "a cubic and a line": (["x2 >= x1^3 - x1", "x2 <= 6", "x1 >= 1"], [1, 0], [2, 6]),
    "a multiple root": (["(x1 - 3)^8 + x2^2 <= 1"], [2, -1], [4, 1]),
    "a quartic form": (["(x1^2 + x2^2)^2 <= 16"], [-2, -2], [2, 2]),
    "a parabola and a line": (["x2 >= x1^2", "x2 <= x1 + 2"], [-1, 0], [2, 4]),
    "roots of very different sizes": (
        ["x1 - 1e-15*x1^2 >= 0.3", "x1 <= 5", "x2^2 <= 1"],
        [0.3000000000000001, -1],
        [5, 1],
    ),
}


def box_of(constraints):
    return implied_box(build_region(Settings(constraint=constraints), 2, Space()), Budget())


@pytest.mark.parametrize("name", REGIONS)
def test_the_box_holds_the_region_and_little_more(name):
    constraints, lower, upper = REGIONS[name]
    box, slack = box_of(constraints), 0.1 * np.subtract(upper, lower)
    assert (lower - slack <= box.lower).all() and (box.lower <= lower).all()
    assert (upper <= box.upper).all() and (box.upper <= upper + slack).all()


@pytest.mark.parametrize("name", REGIONS)
def test_false_proposals_cut_nothing_off(name, monkeypatch):
    (constraints, lower, upper), random = REGIONS[name], np.random.default_rng(0)

    def any_answer(cost, matrix, *_, **__):
        multipliers = SimpleNamespace(marginals=-random.random(len(matrix)))
        return SimpleNamespace(status=random.choice([0, 0, 2]), x=-np.ones(len(cost)), ineqlin=multipliers)

    monkeypatch.setattr("scipy.optimize.linprog", any_answer)
    monkeypatch.setattr(np, "roots", lambda coefficients: random.normal(size=len(coefficients)))
    monkeypatch.setattr(np.linalg, "eigvalsh", lambda matrix: np.full(len(matrix), 50.0))
    for _ in range(3):
        box = box_of(constraints)
        assert (box.lower <= lower).all() and (upper <= box.upper).all()


def test_linear_sides_are_empty_only_in_exact_arithmetic():
    assert box_of(["x1 + x2 >= 1", "x1 + x2 <= 1 - 1e-30"]) is None
    assert box_of(["x1 + x2 >= 1", "x1 + x2 <= 1"]) is not None
    assert box_of(["x1 + x2 >= 1", "x1 + (1 + 1e-30)*x2 <= 0"]) is not None


def test_sturms_test_sees_a_bump_between_negative_ends():
    def curve(height):
        return [Fraction(-1) + height, Fraction(0), Fraction(2), Fraction(0), Fraction(-1)]

    assert curves.is_negative(curve(Fraction(-1, 10**40)), -np.inf, np.inf)
    assert not curves.is_negative(curve(Fraction(0)), -np.inf, np.inf)
    assert not curves.is_negative(curve(Fraction(1, 10**40)), Fraction(0), Fraction(2))
