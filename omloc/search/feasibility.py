"""Moving a position into the region."""

import numpy as np

from omloc.model.arrays import EPS, Bools, Floats
from omloc.model.regions.region import Region

_MOST_STEPS = 200
_PATIENCE = 8


@np.errstate(all="ignore")
def project(region: Region, x: Floats, pinned: Bools | None = None) -> Floats | None:
    """A feasible position near x, by Gauss-Newton steps, with the `pinned` constraints met as equalities."""
    x = np.clip(x, region.lower, region.upper)
    if not region.constraints:
        return x if region.contains(x) else None
    held = pinned = region.equalities if pinned is None else region.equalities | pinned
    free, record, waited, reading = region.lower < region.upper, np.inf, 0, region.read(x)
    for _ in range(_MOST_STEPS):
        held = held | (reading.values < 0)
        # An inequality is aimed at from just inside, so that rounding leaves it satisfied.
        noise = reading.noise + EPS * (np.abs(reading.slopes) @ np.abs(x))
        misses = reading.values - noise * ~region.equalities
        if (np.abs(misses) <= noise)[held].all():
            break
        used = held if held.sum() <= free.sum() else pinned | (reading.values < 0)
        sizes = np.maximum(np.abs(reading.slopes[used]).max(axis=1), 1e-300)
        slopes, misses = reading.slopes[used] * free / sizes[:, None], misses[used] / sizes
        worst = np.abs(misses).max(initial=0)
        record, waited = (worst, 0) if worst < 0.99 * record else (record, waited + 1)
        if not (np.isfinite(slopes).all() and EPS * region.grain < worst < np.inf) or waited == _PATIENCE:
            break
        target = x - np.linalg.lstsq(slopes, misses)[0]
        moved = np.clip(target, region.lower, region.upper)
        stuck = (moved != target) & (moved == x) & free
        if (moved == x).all() and not stuck.any():
            break
        x, free, reading = moved, free & ~stuck, region.read(moved)
    return x if region.meets(reading, x).all() and np.isfinite(x).all() else None


def tangent_basis(region: Region, x: Floats, held: Bools) -> Floats:
    """(d, r): orthonormal directions that keep fixed coordinates and, to first order, `held` constraints."""
    basis = np.eye(len(x))[:, region.lower < region.upper]
    if not held.any() or not basis.size:
        return basis
    slopes = np.nan_to_num(region.tape.read(x).slopes[held]) @ basis
    _, sizes, directions = np.linalg.svd(
        slopes / np.maximum(np.abs(slopes).max(axis=1, keepdims=True), 1e-300)
    )
    return basis @ directions[(sizes > 1e-12).sum() :].T
