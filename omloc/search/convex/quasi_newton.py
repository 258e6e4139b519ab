"""Quasi-Newton steps, for objectives that are smooth or whose kinks are many and slight."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.search.convex.tangents import Oracle, Tangent
from omloc.search.incumbent import Incumbent

_MOST_PASSES = 60
_MOST_FAILURES = 4


def descend(oracle: Oracle, start: Floats, best: Incumbent, goal: float, budget: Budget) -> Tangent:
    """Stops at a gap of `goal`, or when steps stop paying. Returns the lowest tangent."""
    problem = oracle.problem

    def visit(x: Floats) -> Tangent:
        tangent = oracle.tangent(x, curved=True)
        best.steps += 1
        if problem.region.contains(tangent.x):
            best.offer(tangent.x, tangent.value)
        best.prove(tangent.bound(problem.region))
        budget.report("convex search", best.steps, best.gap)
        return tangent

    here = visit(start)
    hessian = _first_hessian(here, problem.spread)
    failures, shortening, anchors = 0, 1.0, set()
    for _ in range(_MOST_PASSES):
        if best.gap <= goal or failures == _MOST_FAILURES or budget.spent or not here.slope.any():
            break
        step = -shortening * np.linalg.lstsq(hessian, here.slope)[0]
        step *= min(1.0, 2 * problem.spread / max(float(np.linalg.norm(step)), 1e-300))
        there = visit(here.x + step)
        change = there.slope - here.slope
        if change @ step > 1e-12 * np.linalg.norm(change) * np.linalg.norm(step):
            image = hessian @ step
            hessian = (
                hessian + np.outer(change, change) / (change @ step) - np.outer(image, image) / (image @ step)
            )
        lower = there.value <= here.value * (1 + 1e-15)
        steeper = np.linalg.norm(there.slope) > 0.7 * np.linalg.norm(here.slope)
        here, shortening = (there, 1.0) if lower else (here, shortening / 2)
        failures += bool(steeper or not lower)
        anchor = np.array(problem.points[here.nearest])
        if (steeper or not lower) and here.nearest not in anchors:
            anchors.add(here.nearest)
            if np.linalg.norm(anchor - here.x) < 4 * np.linalg.norm(step):
                here = min(here, visit(anchor), key=lambda tangent: tangent.value)
    return here


def _first_hessian(tangent: Tangent, spread: float) -> Floats:
    plain = np.eye(len(tangent.x)) * tangent.value / spread**2
    return plain / len(tangent.x) if tangent.curvature is None else tangent.curvature + 1e-9 * plain
