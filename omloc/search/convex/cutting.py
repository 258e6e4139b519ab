"""The ellipsoid method: slow but sure, for any norm, lambda and convex region, with a bound at every step."""

import numpy as np

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.budget import Budget
from omloc.model.regions.region import Region
from omloc.search.convex.tangents import Oracle, Tangent
from omloc.search.ellipsoid import Ellipsoid
from omloc.search.feasibility import project, tangent_basis
from omloc.search.incumbent import Incumbent

_CUTS_PER_SQUARED_DIMENSION = 150


def cut_down(oracle: Oracle, best: Incumbent, goal: float, budget: Budget, hint: Tangent | None) -> None:
    """Every cut keeps the feasible points better than the incumbent, so the ellipsoid holds an optimum."""
    region = oracle.problem.region
    if (ellipsoid := _first_ellipsoid(region, best, hint)) is None:
        return
    if not ellipsoid.axes.size:
        best.prove(oracle.tangent(ellipsoid.centre).value * (1 - 1e3 * ROUNDING))
        return
    has_equalities = any(c.equality for c in region.constraints)
    free = region.lower < region.upper
    for cuts in range(_CUTS_PER_SQUARED_DIMENSION * (ellipsoid.axes.shape[1] + 1) ** 2):
        x = ellipsoid.centre
        if (broken := _broken_constraint(region, x, free)) is not None:
            slope, excess = broken
            noise = ROUNDING * float(np.abs(slope).sum() * np.abs(x).max())
        else:
            tangent = oracle.tangent(x)
            best.steps += 1
            if not has_equalities or region.contains(x):
                best.offer(x, tangent.value)
            elif tangent.value < best.value:
                best.attempt(x)
            slope, excess = tangent.slope, max(tangent.value - best.value, 0.0)
            noise = ROUNDING * (tangent.value + float(np.abs(slope) @ np.abs(x)))
            best.prove(min(tangent.value - ellipsoid.reach(slope), best.value) - noise)
        if cuts % 16 == 0:
            budget.report("convex search", best.steps, best.gap)
        if best.gap <= goal or budget.spent or ellipsoid.reach(slope) <= noise / 8:
            return
        if not ellipsoid.cut(slope, max(excess - noise, 0.0)):
            return


def _first_ellipsoid(region: Region, best: Incumbent, hint: Tangent | None) -> Ellipsoid | None:
    equalities = [c for c in region.constraints if c.equality]
    centre, half = (region.lower + region.upper) / 2, (region.upper - region.lower) / 2
    if equalities:
        flat = Region(region.lower, region.upper, tuple(equalities))
        if (start := project(flat, centre) if best.point is None else best.point) is None:
            return None
        best.attempt(start)
        return Ellipsoid(start, 2 * np.linalg.norm(half) * tangent_basis(region, start, equalities))
    if hint is not None and hint.curvature is not None and half.all() and hint.value >= best.value:
        least = np.linalg.eigvalsh(hint.curvature)[0]
        # The quadratic minorant is above the hint's value beyond this radius.
        if least > 0 and (radius := 2.001 * np.linalg.norm(hint.slope) / least) <= hint.radius:
            return Ellipsoid(hint.x, radius * np.eye(len(centre)))
    return Ellipsoid(centre, np.diag(half * np.sqrt(np.count_nonzero(half)) * (1 + 1e-9))[:, half > 0])


def _broken_constraint(region: Region, x: Floats, free: np.ndarray) -> tuple[Floats, float] | None:
    excesses = np.maximum(region.lower - x, x - region.upper) * free
    if excesses[j := int(excesses.argmax())] > 0:
        slope = np.zeros(len(x))
        slope[j] = 1.0 if x[j] > region.upper[j] else -1.0
        return slope, float(excesses[j])
    for constraint in region.constraints:
        if not constraint.equality and (value := float(constraint.polynomial(x))) < 0:
            return -constraint.polynomial.gradient(x), -value
    return None
