"""The quick convex methods, against brute force and against the ellipsoid method."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize

import omloc
from omloc.search.convex import minimiser, pieces
from tests.reference import great_circle


def awkward(seed, d=2):
    """Points with ties, duplicates or a common line, their weights, and a convex lambda."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 14))
    points = rng.integers(0, 4, (n, d)).astype(float) if seed % 2 else rng.normal(size=(n, d))
    if seed % 5 == 0:
        points = np.outer(points[:, 0], rng.normal(size=d))
    weights = (np.ones(n), rng.integers(1, 4, n).astype(float), rng.lognormal(0, 2, n))[seed % 3]
    k = int(rng.integers(1, n + 1))
    lambdas = np.sort(rng.random(n))[::-1] if seed % 7 == 0 else 1.0 * (np.arange(n) < k)
    return points, weights, lambdas


def least(function, *starts):
    options = {"xatol": 1e-12, "fatol": 1e-15, "maxfev": 300}
    return min(minimize(function, start, method="Nelder-Mead", options=options).fun for start in starts)


@pytest.mark.parametrize("seed", range(60))
def test_pieces_agree_with_the_ellipsoid_and_with_descent(seed, monkeypatch):
    on_globe = seed % 4 == 3
    points, weights, lambdas = awkward(seed, 2 if seed < 44 or on_globe else 3)
    options = {"weights": weights, "problem": "ordered", "lambda_": lambdas, "method": "direct"}
    options |= {"metric": "greatcircle"} if on_globe else {}

    def objective(x):
        distances = great_circle(points, x) if on_globe else np.linalg.norm(points - x, axis=1)
        return np.sort(weights * distances)[::-1] @ lambdas

    result = omloc.solve(points, **options)
    monkeypatch.setattr(minimiser, "follow_pieces", lambda *_: False)
    other = omloc.solve(points, **options)
    reference = min(least(objective, other.location), *map(objective, points))
    assert result.status == "optimal"
    assert result.search.bound <= reference * (1 + 1e-14) + 1e-12 * on_globe
    assert result.objective == pytest.approx(reference, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_center_is_the_least_circle_through_two_or_three_points(seed):
    points = awkward(seed)[0]
    centres = [(a + b) / 2 for a, b in combinations(points, 2)]
    for a, b, c in combinations(points, 3):
        if abs(np.linalg.det(sides := np.array([b - a, c - a]))) > 1e-9:
            centres.append(a + np.linalg.solve(sides, (sides**2).sum(axis=1) / 2))
    radii = np.linalg.norm(points - np.array(centres)[:, None], axis=2).max(axis=1)
    result = omloc.solve(points, problem="center", method="direct")
    assert result.lower_bound <= radii.min() * (1 + 1e-15)
    assert result.location == pytest.approx(centres[radii.argmin()], abs=1e-7)
    assert result.objective == pytest.approx(radii.min(), rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_of_the_pieces_holds_whatever_the_mixture(seed, monkeypatch):
    points, weights, lambdas = awkward(seed)
    options = {"weights": weights, "problem": "ordered", "lambda_": lambdas, "method": "direct"}
    optimum, rng = omloc.solve(points, **options).objective, np.random.default_rng(seed)
    monkeypatch.setattr(pieces, "best_mixture", lambda gains, *_: dict(enumerate(rng.random(len(gains)) * 3)))
    result = omloc.solve(points, **options)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-8)


@pytest.mark.parametrize("options", [{"problem": "center"}, {"problem": "kcentrum", "k": 50}])
@pytest.mark.parametrize("metric", ["planar", "greatcircle"])
def test_kinks_take_few_passes(options, metric):
    points = np.random.default_rng(1).random((100, 2)) * 20
    assert omloc.solve(points, method="direct", metric=metric, **options).search.steps <= 15


def test_an_optimum_on_a_face_or_a_point_is_exact():
    assert omloc.solve([[0, 0], [4, 0], [1, 1]], problem="center", method="direct").location[1] == 0
    points = [[0.1, 0.7], [5, 0], [1, 3], [-2, 1]]
    assert omloc.solve(points, weights=[4, 1, 1, 1], method="direct").location == (0.1, 0.7)


@pytest.mark.parametrize("kind", ["even", "needle", "heavy", "copies", "outlier"])
def test_weber_in_high_dimension_agrees_with_plain_weiszfeld(kind):
    rng = np.random.default_rng(2)
    points, weights = rng.normal(size=(400, 30)), rng.random(400) + 0.1
    points[:, 0] *= 100 if kind == "needle" else 1
    weights[0] = 500 if kind == "heavy" else weights[0]
    points[:150] = points[0] if kind == "copies" else points[:150]
    points[-1] *= 1e9 if kind == "outlier" else 1
    x = np.zeros(30)
    for _ in range(1500):
        pulls = weights / np.maximum(np.linalg.norm(points - x, axis=1), 1e-200)
        x = pulls @ points / pulls.sum()
    reference = weights @ np.linalg.norm(points - x, axis=1)
    result = omloc.solve(points, weights=weights, method="direct")
    assert result.status == "optimal"
    assert result.lower_bound <= reference * (1 + 1e-15)
    assert result.objective == pytest.approx(reference, rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_working_sets_miss_no_far_point(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    points, weights = rng.random((3000, 2)), rng.uniform(0.9, 1, 3000) if seed % 2 else None
    points[:200] = points[200:400]
    options = {"problem": "kcentrum", "k": 1 + seed, "norm": (2, 2, 1, "inf")[seed % 4], "weights": weights}
    result = omloc.solve(points, method="direct", **options)
    monkeypatch.setattr(minimiser, "_on_working_sets", lambda *_: None)
    assert result.status == "optimal"
    assert result.search.objective == pytest.approx(result.objective, rel=1e-13)
    assert result.objective == pytest.approx(
        omloc.solve(points, method="direct", **options).objective, rel=1e-8
    )
