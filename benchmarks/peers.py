"""The same problems, put to other software."""

import contextlib
import io
import os
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.harness import timed
from omloc.conic.program import BlockProgram, triangle
from omloc.conic.stacked import Stacked


def sdpa(program: BlockProgram, tolerance: float, threads: int) -> tuple[float, float]:
    """Seconds, and the value or NaN if it gave up. The sum-of-squares form is its own standard form."""
    import sdpap

    stacked = Stacked.of(program)
    linear = stacked.equalities + dict(stacked.groups).get(1, 0)
    rows, places, sizes, row, width = [np.arange(linear)], [np.arange(linear)], [], linear, linear
    for size, count in stacked.groups:
        if size > 1:
            (i, j), starts = triangle(size), width + size * size * np.arange(count)[:, None]
            entries = row + np.arange(count * len(i)).reshape(count, -1)
            rows += [entries.ravel(), entries[:, i != j].ravel()]
            places += [(starts + i * size + j).ravel(), (starts + j * size + i)[:, i != j].ravel()]
            sizes, row, width = sizes + [size] * count, row + entries.size, width + count * size * size
    index = np.concatenate(rows), np.concatenate(places)
    spread = sparse.csc_matrix((np.ones(len(index[0])), index), shape=(row, width))
    matrix = sparse.csc_matrix(stacked.matrix(np.ones(row)).T @ spread)
    cone = sdpap.SymCone(f=stacked.equalities, l=linear - stacked.equalities, s=tuple(sizes))
    options = {"print": "no", "epsilonStar": tolerance, "epsilonDash": tolerance, "numThreads": threads}
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # SDPA prints from C; this process is its own.
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        problem = matrix, stacked.cost, spread.T @ stacked.constants, cone, sdpap.SymCone(f=len(stacked.cost))
        answer = sdpap.solve(*problem, options)
    converged = answer[2]["dualityGap"] < 1e-3
    # Wall time in the solver, without the wrapper's conversions and checks.
    return answer[3]["sdpa"], program.offset - answer[4]["dualObj"] if converged else np.nan


def cvxpy_clarabel(points: np.ndarray, name: str) -> tuple[float, float]:
    import cvxpy as cp

    def solve() -> float:
        x = cp.Variable((1, points.shape[1]))
        distances = cp.norm(points - np.ones((len(points), 1)) @ x, axis=1)
        total = {"weber": cp.sum, "center": cp.max, "kcentrum": lambda d: cp.sum_largest(d, len(points) // 2)}
        return cp.Problem(cp.Minimize(total[name](distances))).solve(solver=cp.CLARABEL)

    return timed(solve, repeats=2, patience=10)


def shapely_center(points: np.ndarray) -> tuple[float, float]:
    """Building the geometry is not timed."""
    import shapely

    geometry = shapely.multipoints(points)
    return timed(lambda: float(shapely.minimum_bounding_radius(geometry)))


def scip(points: np.ndarray, build: Callable[..., None], cap: float) -> tuple[float, float, float]:
    """Seconds, best value and bound of the model that `build` makes, over the points' bounding box."""
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": cap, "limits/gap": 1e-8})
    lower, upper = points.min(axis=0), points.max(axis=0)
    x = [model.addVar(lb=low, ub=high) for low, high in zip(lower, upper, strict=True)]
    squares = [sum((xj - aj) ** 2 for xj, aj in zip(x, point, strict=True)) for point in points.tolist()]
    build(model, x, points, squares, float(np.linalg.norm(upper - lower)))
    started = time.perf_counter()
    model.optimize()
    return time.perf_counter() - started, model.getPrimalbound(), model.getDualbound()


def plain_range(model: Any, x: list[Any], points: np.ndarray, squares: list[Any], most: float) -> None:
    outer, inner = model.addVar(ub=most), model.addVar(ub=most)
    for square in squares:
        model.addCons(square <= outer**2)
        model.addCons(square >= inner**2)
    model.setObjective(outer - inner)


def linearised_range(model: Any, x: list[Any], points: np.ndarray, squares: list[Any], most: float) -> None:
    """|x - a|^2 less |x|^2 is linear in x, which leaves just two quadratic constraints."""
    outer, inner = model.addVar(ub=most), model.addVar(ub=most)
    high, low = (model.addVar(lb=-3 * most**2, ub=3 * most**2) for _ in range(2))
    for point in points.tolist():
        rest = sum(aj * (aj - 2 * xj) for xj, aj in zip(x, point, strict=True))
        model.addCons(rest <= high)
        model.addCons(rest >= low)
    model.addCons(outer**2 >= sum(xj**2 for xj in x) + high)
    model.addCons(inner**2 <= sum(xj**2 for xj in x) + low)
    model.setObjective(outer - inner)


def trimmed_fifths(model: Any, x: list[Any], points: np.ndarray, squares: list[Any], most: float) -> None:
    """The paper's TMP, without the farthest and the nearest fifth."""
    level, total, terms, dropped = model.addVar(ub=most), model.addVar(lb=None), [], []
    for square in squares:
        distance, excess = model.addVar(ub=most), model.addVar()
        dropped.append(model.addVar(vtype="B"))
        model.addCons(distance**2 == square)
        model.addCons(level + excess >= distance)
        terms.append(excess - dropped[-1] * distance)
    model.addCons(sum(dropped) == len(points) // 5)
    model.addCons(total >= (len(points) - len(points) // 5) * level + sum(terms))
    model.setObjective(total)
