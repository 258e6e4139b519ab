"""Weiszfeld's steps for a sum of Euclidean distances in high dimension.

There the directions to the points are spread so evenly that the Hessian is nearly a multiple of the identity.
With |x - a|^2 = |a|^2 - 2 a.x + |x|^2, a pass is two products of the points with a vector.
"""

import numpy as np

from omloc.model.arrays import EPS, Floats
from omloc.model.budget import Budget
from omloc.search.convex.tangents import Oracle, least_over_box
from omloc.search.incumbent import Incumbent

_MOST_PASSES = 30
_MOST_CANCELLATION = 100.0
"""Of |a|^2 + |x|^2 over the squared distance."""
_LEAST_PROGRESS = 0.6


def reweigh(oracle: Oracle, x: Floats, best: Incumbent, goal: float, budget: Budget) -> Floats:
    """Returns the last position. It gives up beside a demand point, and where steps stop paying."""
    problem = oracle.problem
    points, (n, d) = problem.points, problem.points.shape
    factors = oracle.lambdas.values[0] * problem.weights
    sizes, step, earlier = np.einsum("ij,ij->i", points, points), np.zeros(d), None
    for _ in range(_MOST_PASSES):
        terms = sizes + x @ x
        squares = terms - points @ (2 * x)
        if not (kept := float((squares / np.maximum(terms, 1e-100)).min())) > 1 / _MOST_CANCELLATION:
            break
        distances = np.sqrt(squares)
        pulls = factors / distances
        value, slope = float(factors @ distances), pulls.sum() * x - pulls @ points
        best.steps += 1
        if problem.region.contains(x):
            best.offer(x, value)
        # The squares are off by (d + 2) eps / kept, and the sums by n eps of their terms. The slope's error
        # acts only as far as the optimum, which is within twice the mean distance.
        rounding = EPS * (2 * (d + 2) / kept + 3 * (n + 8) / np.sqrt(kept))
        drop = -least_over_box(problem.region, x, slope)
        best.prove(value - drop - rounding * (value + abs(drop)))
        budget.report("convex search", best.steps, best.gap)
        if best.gap <= goal or budget.spent or not slope.any():
            break
        length = d / (d - 1) / pulls.sum()
        if earlier is not None:
            if slope @ slope > _LEAST_PROGRESS**2 * (earlier @ earlier):
                break
            # Barzilai and Borwein's length: that of the curvature along the last step.
            length = step @ step / (step @ (slope - earlier))
        step, earlier = -length * slope, slope
        x = x + step
    return x
