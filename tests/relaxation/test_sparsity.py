from itertools import combinations

import numpy as np
import pytest

import omloc
from omloc.conic.arrow import border
from omloc.relaxation.chordal import Sparsity


def chain(d):
    return [f"(x{i}*x{i + 1} - {1 + i % 3}*x{i})/(1 + x{i}^2 + 2*x{i + 1}^2)" for i in range(1, d)]


def least_on_grid(d, side=401):
    """Of the chain on [-2, 2]^d, by dynamic programming."""
    x, best = np.linspace(-2, 2, side)[:, None], np.zeros(side)
    for i in range(1, d):
        best = (best[:, None] + (x * x.T - (1 + i % 3) * x) / (1 + x**2 + 2 * x.T**2)).min(axis=0)
    return best.min()


@pytest.mark.parametrize("seed", range(20))
def test_cliques_cover_the_supports_and_have_the_running_intersection_property(seed):
    random = np.random.default_rng(seed)
    supports = [set(random.choice(12, random.integers(1, 4)).tolist()) for _ in range(14)]
    sparsity, seen = Sparsity.completing(12, supports), set()
    assert all(any(support <= clique for clique in sparsity.cliques) for support in supports)
    assert not any(a <= b or b <= a for a, b in combinations(sparsity.cliques, 2))
    whole = [{j, *earlier} for j, earlier in sparsity.steps]
    for place, clique in enumerate(whole):
        assert len(clique - seen) == 1 and (not place or any(clique & seen <= c for c in whole[:place]))
        seen |= clique


def test_the_size_is_linear_in_a_chain_however_it_is_written():
    rows = [
        omloc.relax(None, function=chain(d), bounds=[(-2, 2)] * d, presolve=False).rows for d in (10, 20, 30)
    ]
    assert rows[2] - rows[1] == rows[1] - rows[0]
    assert (
        omloc.relax(None, function=" + ".join(chain(30)), bounds=[(-2, 2)] * 30, presolve=False).rows
        == rows[2]
    )


@pytest.mark.parametrize("solver", ["clarabel", "arrow"])
def test_a_chain_agrees_with_dynamic_programming(solver, monkeypatch):
    monkeypatch.setattr(border, "_LEAST_SPARSE", 0)
    monkeypatch.setattr(border, "_MOST_SPARSE_SHARE", np.inf)
    options = {"function": " + ".join(chain(8)), "bounds": [(-2, 2)] * 8, "time_limit": 60}
    result = omloc.solve(method="sdp", solver=solver, tol=1e-5, **options)
    assert result.status == "optimal" and result.search is None
    assert least_on_grid(8) - 1e-3 < result.bound <= result.objective <= least_on_grid(8)


def test_a_point_is_drawn_from_many_optima_whose_mean_is_none():
    terms = [f"(x{i}^2 - 1)^2 + (x{i}*x{i + 1} + 1)^2" for i in range(1, 12)]
    result = omloc.solve(function=["1", *terms], bounds=[(-2, 2)] * 12, method="sdp", tol=1e-5)
    assert result.status == "optimal" and result.objective == pytest.approx(1)


def test_long_sums_are_ranked_and_long_constraints_kept():
    d = 14
    near, far = (" + ".join(f"(x{i} - {aim})^2" for i in range(1, d + 1)) for aim in (1, 5))
    options = {"function": [near, far], "lambda_": [1, 0], "bounds": [(-9, 9)] * d, "method": "sdp"}
    free = omloc.solve(tol=1e-6, **options)
    held = omloc.solve(tol=1e-6, constraint=f"{near} <= {d}", **options)
    assert (free.status, held.status) == ("optimal", "optimal") and max(held.relaxation.blocks) < 5
    assert (free.objective, held.objective) == pytest.approx((4 * d, 9 * d), rel=1e-6)
