"""A picture of the region, which keeps the compiled search roughly inside it, and proves nothing."""

import numpy as np

from omloc.facilities.ground.terrain import Terrain
from omloc.facilities.kernels.exchange import Raster
from omloc.model.arrays import Floats

NOWHERE_BARRED = Raster(np.zeros((2, 3)), np.zeros((0, 0, 0), dtype=int), np.zeros((0, 3)))

_CELLS_ACROSS = {1: 1024, 2: 192, 3: 32}
_MOST_PROJECTIONS = 300


def spaced(count: int, most: int) -> slice:
    """At most `most` of `count` things, evenly."""
    return slice(None, None, max(-(-count // most), 1))


def draw_raster(terrain: Terrain, places: Floats) -> Raster:
    """About the demand `places`."""
    if terrain.open:
        return NOWHERE_BARRED
    from scipy.ndimage import minimum_filter
    from scipy.spatial import cKDTree

    d, known = terrain.region.dimension, terrain.places(terrain.foothold[None])
    moved, found = terrain.allowed(places[spaced(len(places), _MOST_PROJECTIONS // 3)])
    lower, upper = terrain.raster_box(np.vstack([places, known, moved[found]]))
    across = _CELLS_ACROSS[d]
    step = (upper - lower) / across
    centres = lower + step * (np.indices((across,) * d).reshape(d, -1).T + 0.5)
    inside = terrain.region.contains(centres)
    deep = minimum_filter(inside.reshape((across,) * d), size=3, mode="constant").ravel()
    box = terrain.region.lower, terrain.region.upper
    border = np.flatnonzero(~inside & ((centres + step >= box[0]) & (centres - step <= box[1])).all(axis=1))
    border = border[terrain.region.may_meet(centres[border] - step, centres[border] + step)]
    edge, on_edge = terrain.allowed(terrain.places(centres[border[spaced(len(border), _MOST_PROJECTIONS)]]))
    rim = terrain.places(centres[inside & ~deep])
    stands = np.vstack([known, moved[found], edge[on_edge], rim])
    cells = np.full(len(centres), -1)
    cells[~deep] = cKDTree(stands).query(terrain.places(centres[~deep]))[1]
    frame = np.zeros((2, 3))
    frame[:, :d] = lower, 1 / step
    return Raster(frame, cells.reshape((across,) * d + (1,) * (3 - d)), stands)
