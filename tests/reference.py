"""Answers got without omloc: objectives from their definitions, and minima by brute force."""

import itertools

import numpy as np

FIVE = {
    "weber": {},
    "center": {"problem": "center"},
    "kcentrum": {"problem": "kcentrum", "k": "0.5n"},
    "range": {"problem": "range"},
    "trimmed": {"problem": "trimmed", "k1": "0.2n", "k2": "0.2n"},
}
NAMED = FIVE | {
    "centdian": {"problem": "centdian", "alpha": 0.3},
    "envy": {"problem": "envy"},
    "centroid": {"problem": "centroid"},
    "variance": {"problem": "variance"},
    "obnoxious": {"problem": "obnoxious"},
    "huff": {"problem": "huff", "attraction": 0.05, "decay": 1.5},
}


def uniform(n, d, seed=1):
    return np.random.default_rng(seed).random((n, d))


def lambda_of(name, n):
    """For the options in NAMED."""
    rank, fifth = np.arange(1, n + 1), -(-n // 5)
    return {
        "weber": np.ones(n),
        "center": rank == 1,
        "kcentrum": rank <= -(-n // 2),
        "range": (rank == 1) * 1.0 - (rank == n),
        "trimmed": (rank > fifth) & (rank <= n - fifth),
        "centdian": np.where(rank == 1, 1, 0.3),
    }[name] * 1.0


def distances(points, x, p=2):
    return np.linalg.norm(np.asarray(x, dtype=float)[..., None, :] - points, ord=p, axis=-1)


def ordered(lambdas, values):
    return np.sort(values, axis=-1)[..., ::-1] @ np.asarray(lambdas, dtype=float)


def objective(name, points, weights=None, p=2):
    """A function to minimise, of positions (..., d); Huff's is negated."""
    w = np.ones(len(points)) if weights is None else np.asarray(weights, dtype=float)

    @np.errstate(divide="ignore")
    def value(x):
        u = distances(points, x, p)
        if name == "envy":
            return np.abs((w * u)[..., None] - (w * u)[..., None, :]).sum(axis=(-1, -2)) / 2
        if name == "centroid":
            return (w * u**2).sum(axis=-1)
        if name == "variance":
            return (w * (u - (u @ w / w.sum())[..., None]) ** 2).sum(axis=-1)
        if name == "obnoxious":
            return (w / u**2).sum(axis=-1)
        if name == "huff":
            return -(w / (1 + u**1.5 / 0.05)).sum(axis=-1)
        return ordered(lambda_of(name, len(points)), w * u)

    return value


def great_circle(points, x):
    """Kilometres between (lon, lat) positions, by Vincenty's formula, which is accurate at antipodes too."""
    (lon, lat), there = np.radians(points).T, np.radians(np.asarray(x, dtype=float))
    turn, other = there[..., :1] - lon, there[..., 1:]
    north = np.cos(lat) * np.sin(other) - np.sin(lat) * np.cos(other) * np.cos(turn)
    up = np.sin(lat) * np.sin(other) + np.cos(lat) * np.cos(other) * np.cos(turn)
    return 6371.0088 * np.arctan2(np.hypot(np.cos(other) * np.sin(turn), north), up)


def brute_force(function, lower, upper, feasible=None):
    """The least value on a grid, refined by random clouds around the best nodes. Never below the minimum."""
    lower, upper = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    d, random = len(lower), np.random.default_rng(0)
    side = {1: 400, 2: 48, 3: 14}[d]

    def values(x):
        return function(x) if feasible is None else np.where(feasible(x), function(x), np.inf)

    grid = np.array(
        list(itertools.product(*(np.linspace(a, b, side) for a, b in zip(lower, upper, strict=True))))
    )
    best = grid[np.argsort(values(grid))[:8]]
    for step in range(70):
        cloud = best[:, None] + 2 * 0.78**step * (upper - lower) / side * random.standard_normal(
            (len(best), 24 * d, d)
        )
        cloud = np.concatenate([best[:, None], np.clip(cloud, lower, upper)], axis=1)
        best = cloud[np.arange(len(best)), values(cloud).argmin(axis=1)]
    return float(values(best).min())


def minimised(result):
    """(objective, every bound in the result), as for a minimisation."""
    sign = -1 if result.maximised else 1
    bounds = [result.bound, *(part.bound for part in (result.search, result.relaxation) if part is not None)]
    bounds += [result.relaxation.tree.bound] if result.relaxation and result.relaxation.tree else []
    return sign * result.objective, [sign * bound for bound in bounds if bound is not None]


def assert_solves(result, function, reference, closeness=1e-4):
    """Optimal, true to the definition, no worse than brute force, and no bound above it."""
    value, bounds = minimised(result)
    unit = max(abs(reference), 1e-3)
    assert result.status == "optimal"
    assert abs(function(np.array(result.location)) - value) <= 1e-11 * unit
    assert reference - closeness * unit <= value <= reference + 1e-8 * unit
    assert max(bounds) <= reference + 1e-12 * unit
