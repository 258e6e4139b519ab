"""The last digits of a smooth minimum in a few passes over the points."""

import numpy as np

from omloc.model.arrays import ROUNDING
from omloc.search.incumbent import Incumbent

_MOST_STEPS = 8
_PRECISION = 1e-11
_PROBE = 1e-7


@np.errstate(all="ignore")
def newton(best: Incumbent) -> bool:
    """True if Newton's method converges from the incumbent to an allowed point as good, which replaces it."""
    problem, region, x = best.problem, best.problem.region, best.point
    assert x is not None
    for _ in range(_MOST_STEPS):
        value, slope = problem.value_and_slope(x)
        if not (region.contains(x) and np.isfinite(slope).all()):
            return False
        free = ~((x <= region.lower) & (slope >= 0) | (x >= region.upper) & (slope <= 0))
        step, probe = np.zeros(len(x)), _PROBE * problem.span
        if free.any():
            moved = [problem.value_and_slope(x + probe * axis)[1] for axis in np.eye(len(x))[free]]
            hessian = (np.array(moved) - slope)[:, free] / probe
            if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0):
                return False
            step[free] = -np.linalg.lstsq(hessian, slope[free], rcond=None)[0]
        if np.abs(step).max() <= _PRECISION * problem.span:
            if good := bool(value <= best.value + ROUNDING * problem.gap_unit(best.value)):
                best.point, best.value = x, float(value)
            return good
        x = np.clip(x + step, region.lower, region.upper)
    return False
