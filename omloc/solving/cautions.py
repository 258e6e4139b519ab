"""Warnings that a right answer may not be the one that the user is after."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.named_problems import PROBLEMS
from omloc.model.result import RegionKind
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared

_SAMPLE = 4096
_FLAT, _THIN = 1e-6, 0.02
"""Thickness over spread: below the first it is rounding, and below the second it may be noise."""
_UNEXPLAINED = 0.3


def cautions(task: Prepared, known: Outcome) -> list[str]:
    return [*_flat_points(task), *_default_box(task, known), *_shared_border(task, known)]


def _fits_round(task: Prepared) -> bool:
    return PROBLEMS[task.problem.name].fits_round and task.problem.space.affine and task.problem.norm.p == 2


def _default_box(task: Prepared, known: Outcome) -> list[str]:
    """Where the points' bounding box, which the user did not ask for, may have decided the answer."""
    if task.extent.kind is not RegionKind.BOUNDING_BOX:
        return []
    if known.bound == np.inf:
        return ["only the points' bounding box was searched; give bounds to look beyond it"]
    if known.point is None:
        return []
    x, region, given = known.point, task.inner.region, task.problem.region
    widths = region.upper - region.lower
    close = 1e-7 * widths.max()
    low = np.isinf(given.lower) & (x - region.lower <= close)
    high = np.isinf(given.upper) & (region.upper - x <= close)
    warning = "the answer lies on the border of the points' bounding box; give bounds to look beyond it"
    if _fits_round(task):
        warning += ", or use omloc fit, which looks at every centre"
    # Along an axis of no width, every position is on the border.
    return [warning] if ((low | high) & (widths > 2 * close)).any() else []


def _shared_border(task: Prepared, known: Outcome) -> list[str]:
    """Neighbouring polygons that were drawn one by one leave lines and slivers between them."""
    fences = task.problem.region.fences
    if known.point is None or (len(fences) < 2 and all(fence.keeps_in for fence in fences)):
        return []
    x = task.position(known.point)
    reach = max(1e-6 * task.problem.span, 1e3 * np.spacing(np.abs(x).max()))
    turns = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    around = x + reach * np.column_stack([np.cos(turns + 0.001), np.sin(turns + 0.001)])
    if np.all([fence.admits(around) for fence in fences], axis=0).any():
        return []
    return [
        "the best site lies where borders touch, or nearly so, with no allowed area beside it; "
        "to rule it out, let the polygons to avoid reach a little further"
    ]


def _flat_points(task: Prepared) -> list[str]:
    """A sphere fits flat points ever better as its centre moves away from them."""
    problem = task.problem
    if not _fits_round(task) or task.extent.problem is None:
        return []
    # The centre cannot run off along an axis that the bounds pin.
    free = problem.region.lower < problem.region.upper
    points, spread, dimension = task.inner.points, task.inner.spread, int(free.sum())
    if dimension < 2 or _span(points[:: -(-len(points) // _SAMPLE), free], spread) == dimension:
        return []
    if (span := _span(points[:, free], spread)) == dimension:
        return []
    shape = "circle" if dimension == 2 else "sphere"
    lying = {0: "coincide", 1: "lie on one line", 2: "lie in one plane"}.get(span, f"span {span} dimensions")
    advice = "; omloc fit fits a circle in that plane" if span == 2 else ""
    return [f"the points {lying}, or nearly so, and fix no {shape}: the region decides the centre{advice}"]


def _span(points: Floats, spread: float) -> int:
    """The number of directions in which points (n, d) extend by more than noise."""
    offsets = points - points.mean(axis=0)
    along = offsets @ np.linalg.eigh(offsets.T @ offsets)[1]
    thickness = along.std(axis=0)
    span = int((thickness > _FLAT * spread).sum())
    thin = (thickness > _FLAT * spread) & (thickness < _THIN * spread)
    if thin.any():
        # A shallow arc or cap is thin too, but its height follows the squared distance from its axis.
        wide = along[:, thickness >= _THIN * spread]
        terms = np.column_stack([np.ones(len(wide)), wide, (wide**2).sum(axis=1)])
        rest = along[:, thin] - terms @ np.linalg.lstsq(terms, along[:, thin])[0]
        span -= int((rest.std(axis=0) > _UNEXPLAINED * thickness[thin]).sum())
    return span
