"""The direct search against CVXPY, Shapely, SCIP and plain NumPy."""

from typing import Any

import numpy as np

import omloc
from benchmarks import peers
from benchmarks.harness import FIVE, Table, disagreement, isolated, timed
from omloc.model.generate import random_points

CONVEX = ("weber", "center", "kcentrum")
SCIP_CAP_SECONDS = 60.0


def _solve(points: np.ndarray, name: str) -> tuple[float, omloc.Result]:
    return timed(lambda: omloc.solve(points, method="direct", **FIVE[name]))


def pass_seconds(points: np.ndarray) -> float:
    x = points.mean(axis=0)
    return timed(lambda: np.linalg.norm(points - x, axis=1), repeats=15)[0]


def convex() -> Table:
    table = Table("Convex problems", ("problem", "n", "omloc s", "peer", "peer s", "ratio", "values differ"))
    cases = [(name, 10**5, "CVXPY", 100) for name in CONVEX] + [("center", 10**6, "Shapely", 1)]
    for name, n, peer, target in cases:
        points = random_points(n, 2, 1)
        seconds, result = _solve(points, name)
        other, value = peers.cvxpy_clarabel(points, name) if peer == "CVXPY" else peers.shapely_center(points)
        difference = disagreement(result.objective, value)
        met = result.status == "optimal" and other / seconds >= target and difference < 1e-6
        table.add(name, f"{n:,}", seconds, peer, other, other / seconds, f"{difference:.0e}", met=met)
    return table


def nonconvex() -> Table:
    header = "problem", "n", "d", "SCIP's model", "omloc s", "SCIP s", "ratio", "SCIP's gap", "values differ"
    table = Table("Non-convex problems", header)
    for name, n, d, label, build in (
        ("range", 500, 3, "plain", peers.plain_range),
        ("range", 500, 3, "linearised", peers.linearised_range),
        ("trimmed", 50, 2, "plain", peers.trimmed_fifths),
    ):
        points = random_points(n, d, 1)
        seconds, result = _solve(points, name)
        other, value, bound = peers.scip(points, build, SCIP_CAP_SECONDS)
        # SCIP meets its constraints to 1e-6 only, and may stop at the cap with a worse point.
        agree = result.status == "optimal" and bound - 1e-4 <= result.objective <= value + 1e-4
        cells = f"{disagreement(value, bound):.0e}", f"{disagreement(result.objective, value):.0e}"
        met = agree and (other / seconds >= 100 if label == "plain" else None)
        table.add(name, n, d, label, seconds, other, other / seconds, *cells, met=met)
    return table


def million() -> Table:
    table = Table(
        "A million planar points", ("problem", "points", "seconds", "passes", "time / time at 100,000")
    )
    for distribution in ("uniform", "gaussian", "clustered"):
        points, tenth = (random_points(n, 2, 1, distribution) for n in (10**6, 10**5))
        for name in FIVE:
            seconds, result = _solve(points, name)
            passes, growth = seconds / pass_seconds(points), seconds / _solve(tenth, name)[0]
            met = result.status == "optimal" and passes <= (50 if name in CONVEX else 1000) and growth <= 15
            table.add(name, distribution, seconds, passes, growth, met=met)
    return table


def _once(name: str, n: int, d: int) -> Any:
    return omloc.solve(random_points(n, d, 1), **FIVE[name])


def large() -> Table:
    table = Table("High dimension and ten million points", ("problem", "n", "d", "status", "seconds", "GB"))
    for name, n, d in (("weber", 10**4, 100), ("center", 10**4, 100), ("weber", 10**7, 2)):
        result, memory = isolated(_once, name, n, d)
        table.add(
            name,
            f"{n:,}",
            d,
            result.status,
            result.seconds,
            memory,
            met=result.status == "optimal" and memory < 2,
        )
    return table
