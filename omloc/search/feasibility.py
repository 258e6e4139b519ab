"""Moving a position into the region."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import EPS, Bools, Floats
from omloc.model.regions.region import Region

_MOST_STEPS = 200
_PATIENCE = 8
_MOST_FENCE_STEPS = 10


def project(region: Region, x: Floats, pinned: Bools | None = None) -> Floats | None:
    """A feasible position near x, with the `pinned` constraints met as equalities."""
    return _past_fences(region, x, pinned) if region.fences else _onto_constraints(region, x, pinned)


def _past_fences(region: Region, x: Floats, pinned: Bools | None) -> Floats | None:
    """Onto each limit in turn. That only creeps into a corner, so the last two tangents are intersected."""
    rest, last = replace(region, fences=()), None
    for _ in range(_MOST_FENCE_STEPS):
        if (target := _onto_constraints(rest, x, pinned)) is None:
            return None
        broken = next((fence for fence in region.fences if not fence.contains(target[None])[0]), None)
        if broken is None:
            return target
        if (target != x).any():
            last = _unit(x - target), target
        x = broken.nearest(target)
        tangent = _unit(target - x), x
        if last is not None and (miss := last[0] @ (x - last[1])) > 0:
            x = x - np.linalg.lstsq(np.array([last[0], tangent[0]]), np.array([miss, 0.0]), rcond=1e-9)[0]
        last = tangent
    return None


def _unit(step: Floats) -> Floats:
    return step / max(float(np.abs(step).max()), 1e-300)


@np.errstate(all="ignore")
def _onto_constraints(region: Region, x: Floats, pinned: Bools | None) -> Floats | None:
    """By Gauss-Newton steps."""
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
