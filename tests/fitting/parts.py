"""Simulated parts, and their best centres by brute force: local searches from many starts."""

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation


def arc(rng, n, degrees=360.0, noise=1e-3):
    """Of the unit circle, from a random angle on."""
    angles = rng.uniform(0, 2 * np.pi) + np.radians(degrees) * (np.arange(n) + rng.uniform(-0.3, 0.3, n)) / n
    return (1 + noise * rng.normal(size=(n, 1))) * np.column_stack([np.cos(angles), np.sin(angles)])


def cap(rng, n, degrees=180.0, noise=1e-3):
    """Of the unit sphere, up to this angle from a random pole."""
    heights, angles = rng.uniform(np.cos(np.radians(degrees)), 1, n), rng.uniform(0, 2 * np.pi, n)
    widths = np.sqrt(1 - heights**2)
    points = np.column_stack([widths * np.cos(angles), widths * np.sin(angles), heights])
    return (1 + noise * rng.normal(size=(n, 1))) * points @ turn(rng)


def turn(rng):
    return Rotation.from_quat(rng.normal(size=4)).as_matrix()


def objective(points, centre, criterion):
    """Negated for inscribed, so that less is better."""
    distances = np.linalg.norm(points - centre, axis=1)
    return {
        "zone": np.ptp(distances),
        "least-squares": len(points) * distances.var(),
        "circumscribed": distances.max(),
        "inscribed": -distances.min(),
    }[criterion]


def brute_force(points, criterion, rng, starts=6):
    """(value, centre). The starts are the best of many positions at all scales of distance."""
    middle, size = points.mean(axis=0), np.linalg.norm(np.ptp(points, axis=0))
    points, d = (points - middle) / size, points.shape[1]
    if criterion == "inscribed":
        guesses = rng.dirichlet(np.full(len(points), 2 / len(points)), 3000) @ points
    else:
        guesses = rng.normal(size=(3000, d)) * 10 ** rng.uniform(-2, 1.5, (3000, 1))
    distances = np.linalg.norm(points - guesses[:, None], axis=2)
    scores = {"circumscribed": distances.max(axis=1), "inscribed": -distances.min(axis=1)}
    guesses = guesses[np.argsort(scores.get(criterion, distances.std(axis=1)))[:starts]]
    found = [x for x in (_local(points, guess, criterion) for guess in guesses) if np.abs(x).max() < 1e4]
    best = min([*found, guesses[0]], key=lambda x: objective(points, x, criterion))
    return objective(points * size, best * size, criterion), middle + size * best


def _local(points, start, criterion):
    d = len(start)

    def distances(v):
        return np.linalg.norm(points - v[:d], axis=1)

    def directions(v):
        return (v[:d] - points) / np.maximum(distances(v), 1e-300)[:, None]

    if criterion == "least-squares":
        return least_squares(
            lambda x: distances(x) - distances(x).mean(),
            start,
            lambda x: directions(x) - directions(x).mean(axis=0),
            method="lm",
            xtol=1e-15,
            ftol=1e-15,
            gtol=1e-15,
        ).x
    # The variables are the centre, the inner radius and the outer radius.
    cost = np.append(np.zeros(d), [-(criterion != "circumscribed"), criterion != "inscribed"])
    ones, zeros = np.ones((len(points), 1)), np.zeros((len(points), 1))
    limits = [
        (lambda v: distances(v) - v[d], lambda v: np.hstack([directions(v), -ones, zeros])),
        (lambda v: v[d + 1] - distances(v), lambda v: np.hstack([-directions(v), zeros, ones])),
    ]
    if criterion == "inscribed":
        faces = ConvexHull(points).equations
        slopes = np.hstack([-faces[:, :d], np.zeros((len(faces), 2))])
        limits.append((lambda v: slopes @ v - faces[:, d], lambda v: slopes))
    x = minimize(
        lambda v: cost @ v,
        np.append(start, [distances(start).min(), distances(start).max()]),
        jac=lambda v: cost,
        constraints=[{"type": "ineq", "fun": value, "jac": slope} for value, slope in limits],
        method="SLSQP",
        options={"ftol": 1e-15, "maxiter": 60},
    ).x[:d]
    if criterion == "inscribed":  # The origin is inside, so this pulls in what the solver left outside.
        x = x / max(1, (faces[:, :d] @ x / -faces[:, d]).max())
    return x
