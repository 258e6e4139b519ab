"""The same problems, put to other software."""

import contextlib
import io
import os
import time
import warnings

import numpy as np
from scipy import sparse

from benchmarks.harness import timed
from omloc.conic.program import BlockProgram, triangle
from omloc.conic.stacked import Stacked


def sdpa(program: BlockProgram, tolerance: float, threads: int) -> tuple[float, float]:
    """Seconds and value. SDPA is given the sum-of-squares form, which is its own standard form."""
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
    # Wall time in the solver, without the wrapper's conversions and checks.
    return answer[3]["sdpa"], program.offset - answer[4]["dualObj"]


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


def scip(points: np.ndarray, trimmed: int | None, cap: float) -> tuple[float, float, float]:
    """Seconds, best value and bound for the range or, dropping `trimmed` at each end, the trimmed mean."""
    from pyscipopt import Model, quicksum

    model, (n, d) = Model(), points.shape
    model.hideOutput()
    model.setParams({"limits/time": cap, "limits/gap": 1e-8})
    lower, upper = points.min(axis=0), points.max(axis=0)
    x = [model.addVar(lb=lower[j], ub=upper[j]) for j in range(d)]
    farthest = np.linalg.norm(np.maximum(points - lower, upper - points), axis=1)
    z = [model.addVar(ub=most) for most in farthest]
    for point, distance in zip(points, z, strict=True):
        model.addCons(distance**2 == quicksum((x[j] - point[j]) ** 2 for j in range(d)))
    level = model.addVar(ub=farthest.max())
    if trimmed is None:
        top = model.addVar(ub=farthest.max())
        for distance in z:
            model.addCons(level <= distance)
            model.addCons(distance <= top)
        model.setObjective(top - level)
    else:
        total, dropped = model.addVar(lb=None), [model.addVar(vtype="B") for _ in z]
        excess = [model.addVar() for _ in z]
        for distance, over in zip(z, excess, strict=True):
            model.addCons(level + over >= distance)
        model.addCons(quicksum(dropped) == trimmed)
        terms = quicksum(over - u * distance for over, u, distance in zip(excess, dropped, z, strict=True))
        model.addCons(total >= (n - trimmed) * level + terms)
        model.setObjective(total)
    started = time.perf_counter()
    model.optimize()
    return time.perf_counter() - started, model.getPrimalbound(), model.getDualbound()
