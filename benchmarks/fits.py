"""Fitted circles against SciPy's local least squares and circle-fit's algebraic one, and the slow paths."""

import numpy as np

import omloc
from benchmarks.direct import pass_seconds
from benchmarks.harness import Table, timed

MOST_PASSES = 50
_CRITERIA = ("least-squares", "zone", "circumscribed", "inscribed")


def noisy_arc(n: int, degrees: float = 360, noise: float = 0.01) -> np.ndarray:
    """Of radius 10 about (3, -2), with this share of the radius as the standard deviation."""
    random = np.random.default_rng(1)
    angles, radii = np.radians(degrees) * random.random(n), 10 + 10 * noise * random.normal(size=n)
    return np.column_stack([3 + radii * np.cos(angles), radii * np.sin(angles) - 2])


def _noisy_sphere(n: int) -> np.ndarray:
    random = np.random.default_rng(1)
    points = random.normal(size=(n, 3))
    return points * ((10 + 0.1 * random.normal(size=n)) / np.linalg.norm(points, axis=1))[:, None]


def _scipy_centre(points: np.ndarray, method: str) -> np.ndarray:
    """With the radius eliminated and an exact Jacobian, from the centroid."""
    from scipy.optimize import least_squares

    xs, ys = np.ascontiguousarray(points.T)

    def deviations(centre: np.ndarray) -> np.ndarray:
        distances = np.sqrt((xs - centre[0]) ** 2 + (ys - centre[1]) ** 2)
        return distances - distances.mean()

    def jacobian(centre: np.ndarray) -> np.ndarray:
        slopes = np.array([centre[0] - xs, centre[1] - ys])
        slopes /= np.sqrt(slopes[0] ** 2 + slopes[1] ** 2)
        return (slopes - slopes.mean(axis=1, keepdims=True)).T

    return least_squares(deviations, [xs.mean(), ys.mean()], jacobian, method=method).x


def circle_peers() -> Table:
    from circle_fit import taubinSVD

    header = "n", "omloc s", "peer", "peer s", "ratio", "centres differ"
    table = Table("Least-squares circle of a noisy ring", header)
    for n in (10**2, 10**4, 10**6):
        points, repeats = noisy_arc(n), 5 if n > 10**4 else 50
        seconds, result = timed(lambda: omloc.fit(points, criterion="least-squares"), repeats)  # noqa: B023
        runs = {way: timed(lambda: _scipy_centre(points, way), repeats) for way in ("lm", "trf")}  # noqa: B023
        fastest = min(runs, key=lambda way: runs[way][0])
        taubin = timed(lambda: np.array(taubinSVD(points)[:2]), repeats)  # noqa: B023
        for peer, (other, centre) in ((f"SciPy {fastest}", runs[fastest]), ("circle-fit Taubin", taubin)):
            difference, judged = float(np.linalg.norm(centre - result.center)), "SciPy" in peer and n >= 10**4
            met = result.status == "optimal" and other > seconds and difference < 1e-5 if judged else None
            table.add(f"{n:,}", seconds, peer, other, other / seconds, f"{difference:.0e}", met=met)
    return table


def fit_passes() -> Table:
    table = Table("Fits of many points", ("points", "n", "criterion", "status", "seconds", "passes"))
    for name, points in (
        ("ring", noisy_arc(10**6)),
        ("arc of 10°", noisy_arc(10**6, 10, 1e-4)),
        ("sphere", _noisy_sphere(10**6)),
        ("filled square", np.random.default_rng(1).random((10**4, 2))),
    ):
        one_pass = pass_seconds(points)
        for criterion in _CRITERIA:
            seconds, result = timed(lambda: omloc.fit(points, criterion=criterion), 3, 1.0)  # noqa: B023
            passes, judged = seconds / one_pass, name == "ring" and criterion in _CRITERIA[:2]
            met = result.status == "optimal" and passes <= MOST_PASSES if judged else None
            table.add(name, f"{len(points):,}", criterion, result.status, seconds, passes, met=met)
    return table
