"""Moving a position into the region."""

from collections.abc import Sequence

import numpy as np

from omloc.model.arrays import EPS, Floats
from omloc.model.regions.region import Constraint, Region

_MOST_STEPS = 60


def project(region: Region, x: Floats, pinned: Sequence[Constraint] = ()) -> Floats | None:
    """A feasible position near x, by Gauss-Newton steps, with the `pinned` constraints met as equalities."""
    x = np.clip(x, region.lower, region.upper)
    held = [c for c in region.constraints if c.equality or c in pinned]
    free = region.lower < region.upper
    for _ in range(_MOST_STEPS if region.constraints else 0):
        held += [c for c in region.constraints if c not in held and c.polynomial(x) < 0]
        if not held:
            break
        values = np.array([c.polynomial(x) for c in held])
        noise = 4 * EPS * np.array([c.polynomial.magnitude(x) for c in held])
        # An inequality is aimed at from just inside, so that rounding leaves it satisfied.
        misses = values - noise * [not c.equality for c in held]
        if (np.abs(misses) <= noise).all():
            break
        slopes = np.array([c.polynomial.gradient(x) for c in held]) * free
        if not (np.isfinite(slopes).all() and np.isfinite(misses).all()):
            return None
        if len(held) > free.sum():
            wanted = [c.equality or c in pinned or value < 0 for c, value in zip(held, values, strict=True)]
            slopes, misses = slopes[wanted], misses[wanted]
        target = x - np.linalg.lstsq(slopes, misses)[0]
        moved = np.clip(target, region.lower, region.upper)
        stuck = (moved != target) & (moved == x) & free
        if (moved == x).all() and not stuck.any():
            break
        x, free = moved, free & ~stuck
    return x if region.contains(x) else None


def tangent_basis(region: Region, x: Floats, held: Sequence[Constraint]) -> Floats:
    """(d, r): orthonormal directions that keep fixed coordinates and, to first order, `held` constraints."""
    basis = np.eye(len(x))[:, region.lower < region.upper]
    if not held or not basis.size:
        return basis
    slopes = np.array([c.polynomial.gradient(x) for c in held]) @ basis
    _, sizes, directions = np.linalg.svd(
        slopes / np.maximum(np.abs(slopes).max(axis=1, keepdims=True), 1e-300)
    )
    return basis @ directions[(sizes > 1e-12).sum() :].T
