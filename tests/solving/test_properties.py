"""What must hold of any answer, on seeded random instances."""

import numpy as np
import pytest

import omloc
from tests.reference import FIVE, NAMED, minimised, objective, uniform


@pytest.mark.parametrize("options", [{}, {"formulation": "paper"}, {"method": "sdp", "order": 2}])
@pytest.mark.parametrize("name", NAMED)
def test_no_bound_exceeds_the_objective_at_any_feasible_point(name, options):
    points, weights = uniform(5, 2, seed=7), [1, 2, 1, 0.5, 3]
    result = omloc.solve(points, weights=weights, bounds="0:1,0:1", solver="arrow", **NAMED[name], **options)
    nearby = np.clip(result.location + 1e-5 * (uniform(500, 2) - 0.5), 0, 1)
    values = objective(name, points, weights)(np.vstack([uniform(2000, 2), nearby, result.location]))
    assert max(minimised(result)[1]) <= values.min() + 1e-14 * abs(values.min())


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("name", FIVE)
def test_the_bound_does_not_fall_as_the_order_rises(name, formulation):
    points = uniform(5, 1 if name == "trimmed" else 2, seed=2)
    options = {"formulation": formulation, "presolve": False, "solver": "arrow", **FIVE[name]}
    results = [omloc.solve(points, order=order, **options) for order in (1, 2, 3)]
    low, middle, high = (result.relaxation.bound / result.objective for result in results)
    assert low - 1e-7 <= middle <= high + 1e-7 <= 1 + 1e-7


@pytest.mark.parametrize("shift, scale", [(1e7, 1), (0, 1e-6), (-3e4, 1e5)])
@pytest.mark.parametrize("name", [*FIVE, "variance", "obnoxious"])
def test_shifting_scaling_and_permuting(name, shift, scale):
    random = np.random.default_rng(5)
    # Multiples of 2^-20 survive the shift exactly.
    points, weights, order = (
        random.integers(0, 2**20, (15, 2)) / 2**20,
        random.random(15) + 0.5,
        random.permutation(15),
    )
    plain = omloc.solve(points, weights=weights, **NAMED[name])
    moved = omloc.solve(points[order] * scale + shift, weights=1000 * weights[order], **NAMED[name])
    power = {"variance": 2, "obnoxious": -2}.get(name, 1)
    assert moved.status == plain.status == "optimal"
    assert moved.objective == pytest.approx(1000 * scale**power * plain.objective, rel=2e-8)
    assert (np.array(moved.location) - shift) / scale == pytest.approx(plain.location, abs=1e-5)
    assert moved.relaxation.bound == pytest.approx(moved.objective, rel=1e-6)


@pytest.mark.parametrize("name", FIVE)
def test_the_printed_relaxation_does_not_depend_on_origin_or_unit(name):
    options = {"formulation": "paper", "solver": "arrow", **FIVE[name]}
    plain, moved = (
        omloc.solve(uniform(6, 2) * scale + shift, **options) for scale, shift in ((1, 0), (300, 1e4))
    )
    assert moved.relaxation.value == pytest.approx(300 * plain.relaxation.value, rel=1e-6)
