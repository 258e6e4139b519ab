"""The ellipsoid method: slow but sure, for any norm, lambda and convex region, with a bound at every step."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats
from omloc.model.budget import Budget
from omloc.model.regions.region import Region
from omloc.search.convex.tangents import Oracle, Tangent
from omloc.search.ellipsoid import Ellipsoid
from omloc.search.feasibility import project, tangent_basis
from omloc.search.incumbent import Incumbent

_CUTS_PER_SQUARED_DIMENSION = 150
_ALWAYS_QUICK = 6
"""Up to this dimension the cuts are never worth interrupting."""
_CUT_WORK, _VALUE_WORK = 1e-4, 5e-9


def cut_down(oracle: Oracle, best: Incumbent, goal: float, budget: Budget, hint: Tangent | None) -> None:
    """Every cut keeps the feasible points better than the incumbent, so the ellipsoid holds an optimum."""
    region = oracle.problem.region
    if (ellipsoid := _first_ellipsoid(region, best, hint)) is None:
        return
    if not ellipsoid.axes.size:
        best.prove(oracle.tangent(ellipsoid.centre).value * (1 - 1e3 * ROUNDING))
        return
    has_equalities, free = region.equalities.any(), region.lower < region.upper
    way_back = _way_back(region, ellipsoid.centre, free) if has_equalities else None
    for cuts in range(_CUTS_PER_SQUARED_DIMENSION * (ellipsoid.axes.shape[1] + 1) ** 2):
        if way_back is not None:
            # The rounding of every step moves the centre off the equalities, and would add up.
            ellipsoid.centre = (
                ellipsoid.centre - way_back @ region.read(ellipsoid.centre).values[region.equalities]
            )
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
            sizes = (
                np.abs(x) if way_back is None else np.abs(x) + np.abs(way_back) @ _equality_sizes(region, x)
            )
            noise = ROUNDING * (tangent.value + float(np.abs(slope) @ sizes))
            best.prove(min(tangent.value - ellipsoid.reach(slope), best.value) - noise)
        if cuts % 16 == 0:
            budget.report("convex search", best.steps, best.gap)
            if len(x) > _ALWAYS_QUICK:
                budget.charge(16 * (_CUT_WORK + _VALUE_WORK * oracle.problem.points.size), best.point)
        if best.gap <= goal or budget.spent or ellipsoid.reach(slope) <= noise / 8:
            return
        if not ellipsoid.cut(slope, max(excess - noise, 0.0)):
            return


def _way_back(region: Region, x: Floats, free: Bools) -> Floats:
    """(d, e): from the values of the linear equalities to the shortest step that makes them zero."""
    slopes = region.read(x).slopes[region.equalities] * free
    sizes = np.maximum(np.abs(slopes).max(axis=1), 1e-300)
    return np.linalg.pinv(slopes / sizes[:, None], rcond=1e-12) / sizes


def _equality_sizes(region: Region, x: Floats) -> Floats:
    return np.abs(region.tape.read(x).slopes[region.equalities]) @ np.abs(x)


def _first_ellipsoid(region: Region, best: Incumbent, hint: Tangent | None) -> Ellipsoid | None:
    equalities = tuple(c for c in region.constraints if c.equality)
    centre, half = (region.lower + region.upper) / 2, (region.upper - region.lower) / 2
    if equalities:
        flat = replace(region, constraints=equalities)
        if (start := project(flat, centre) if best.point is None else best.point) is None:
            return None
        best.attempt(start)
        return Ellipsoid(start, 2 * np.linalg.norm(half) * tangent_basis(region, start, region.equalities))
    if hint is not None and hint.curvature is not None and half.all() and hint.value >= best.value:
        least = np.linalg.eigvalsh(hint.curvature)[0]
        # The quadratic minorant is above the hint's value beyond this radius.
        if least > 0 and (radius := 2.001 * np.linalg.norm(hint.slope) / least) <= hint.radius:
            return Ellipsoid(hint.x, radius * np.eye(len(centre)))
    return Ellipsoid(centre, np.diag(half * np.sqrt(np.count_nonzero(half)) * (1 + 1e-9))[:, half > 0])


def _broken_constraint(region: Region, x: Floats, free: Bools) -> tuple[Floats, float] | None:
    excesses = np.maximum(region.lower - x, x - region.upper) * free
    if excesses[j := int(excesses.argmax())] > 0:
        slope = np.zeros(len(x))
        slope[j] = 1.0 if x[j] > region.upper[j] else -1.0
        return slope, float(excesses[j])
    if region.constraints:
        reading = region.read(x)
        for j in np.flatnonzero(~region.equalities & (reading.values < 0))[:1]:
            return -reading.slopes[j], max(-float(reading.values[j] + reading.noise[j]), 0.0)
    return None
