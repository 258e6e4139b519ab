import numpy as np
import pytest

import omloc
from omloc.conic import clarabel_backend
from omloc.model.budget import Budget
from omloc.relaxation.moments import build
from tests.reference import FIVE, uniform
from tests.relaxation.plans import plan_of


@pytest.mark.parametrize("name", ["weber", "kcentrum", "trimmed"])
def test_the_reduced_program_has_the_value_of_the_printed_one(name):
    lifted = plan_of(uniform(4, 1 if name == "trimmed" else 2), "paper", **FIVE[name]).lifted
    whole, reduced = build(lifted, reduce=False), build(lifted)
    values = [r.scale * clarabel_backend.solve(r.program, 1e-8, Budget()).value for r in (whole, reduced)]
    assert reduced.program.moments < whole.program.moments
    assert values[0] == pytest.approx(values[1], rel=1e-4)


@pytest.mark.parametrize("norm", ["1", "3/2", "7/5", "2", "3", "inf"])
@pytest.mark.parametrize(
    "options", [*list(FIVE.values())[:3], {"problem": "ordered", "lambda_": [9, 7, 4, 4, 2, 1, 0]}]
)
def test_convex_problems_are_exact_at_order_one(options, norm):
    points = uniform(7, 4)
    relaxed, searched = (
        omloc.solve(points, norm=norm, method=method, **options) for method in ("sdp", "direct")
    )
    assert relaxed.relaxation.order == 1
    assert searched.objective * (1 - 1e-7) <= relaxed.relaxation.bound <= searched.objective


@pytest.mark.parametrize(
    "formulation, norm, order",
    [
        ("tight", 1, 2),
        ("tight", 3, 2),
        ("tight", np.inf, 2),
        ("paper", 1, 2),
        ("paper", 4, 2),
        ("paper", 3, 2),
    ],
)
def test_lifts_are_exact_where_a_longer_distance_pays(formulation, norm, order):
    """On the segment the distance is at most |(0.5, 0.4)|, well short of the box's far corner."""
    options = {
        "problem": "ordered",
        "lambda_": [-1],
        "bounds": "-0.5:0.5,-0.4:0.6",
        "constraint": "x1 + 5*x2 == 1.5",
    }
    result = omloc.solve([[0, 0]], norm=norm, formulation=formulation, order=order, presolve=False, **options)
    optimum = -np.linalg.norm([0.5, 0.4], norm)
    assert result.objective == pytest.approx(optimum)
    assert optimum - 2e-3 <= result.relaxation.bound <= optimum


def test_the_localised_cone_closes_the_gap_outside_a_ball():
    options = {"forbidden": {"center": [0.5] * 3, "radius": 0.4}, "presolve": False, "solver": "arrow"}
    first, second = (omloc.solve(uniform(12, 3), order=order, **options).relaxation for order in (1, 2))
    assert first.eps_obj > 1e-3 and second.eps_obj < 1e-7
