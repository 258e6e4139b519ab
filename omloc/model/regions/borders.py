"""The edges of polygons, indexed so that a box or a position meets only the few that are near it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from omloc.model.arrays import EPS, Bools, Floats, Ints

_RUN = 8
"""Edges per entry of the index."""
_ROUNDINGS = 4 * EPS


@dataclass(frozen=True, eq=False)
class Crossings:
    """The pieces of edges in boxes, sorted by box. Each array is (m, 2), but for `boxes` (m,).

    A piece reaches a little beyond its box, and is within `errors` of the true edge.
    """

    boxes: Ints
    starts: Floats
    ends: Floats
    directions: Floats
    errors: Floats


class Borders:
    """With a `period`, the polygons count from -period/2 to period/2, and repeat from there.

    `blur` is how far an edge may be from the one that was meant.
    """

    def __init__(self, parts: Any, period: float | None, blur: float = 0.0) -> None:
        points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
        ends = np.flatnonzero(np.diff(ring, append=-1))
        ranks = np.arange(len(ring)) - np.append(0, ends[:-1] + 1)[ring]
        firsts = np.flatnonzero((ranks % _RUN == 0) & (np.arange(len(ring)) < ends[ring]))
        runs = points[np.minimum(firsts[:, None] + np.arange(_RUN + 1), ends[ring[firsts], None])]
        if period:
            runs = runs[(runs[..., 0].min(axis=1) <= period / 2) & (runs[..., 0].max(axis=1) >= -period / 2)]
        self._runs, self._period, self._blur = runs, period, blur
        self._tree = shapely.STRtree(shapely.linestrings(runs))
        self._margin = 2 * self._errors(np.abs(points).max(axis=0))

    def _errors(self, sizes: Floats) -> Floats:
        return _ROUNDINGS * (sizes + [(self._period or 0.0) / 2, 0.0]) + self._blur

    def turns(self, x: Floats) -> Floats:
        """(..., 2) -> (..., 2): what to take from positions to bring them into the first turn."""
        period = self._period
        return np.round(x[..., :1] / period) * [period, 0.0] if period else np.zeros(x.shape)

    def may_touch(self, points: Floats) -> Bools:
        """(m, 2) -> (m,): quicker than `crossing`, and false only where that would find no edge."""
        points, reach = points - self.turns(points), 2 * float(self._margin.sum())
        near = np.abs(points[:, 0]) + reach >= (self._period or np.inf) / 2
        near[self._tree.query(shapely.points(points), "dwithin", reach)[0]] = True
        return near

    def crossing(self, lower: Floats, upper: Floats) -> Crossings:
        """No edge that touches a box (B, 2) is missed."""
        boxes, shifts = np.arange(len(lower)), np.zeros(lower.shape)
        if (period := self._period) and len(lower):
            first, last = self.turns(lower - self._margin)[:, 0], self.turns(upper + self._margin)[:, 0]
            steps = np.arange(first.min(), last.max() + 1, period)
            boxes, step = np.nonzero((first[:, None] <= steps) & (steps <= last[:, None]))
            shifts, half = steps[step, None] * [1.0, 0.0], np.array([period / 2, np.inf])
            lower, upper = np.maximum(lower[boxes] - shifts, -half), np.minimum(upper[boxes] - shifts, half)
        which, run = self._tree.query(shapely.box(*(lower - self._margin).T, *(upper + self._margin).T))
        starts, ends = self._runs[run, :-1].reshape(-1, 2), self._runs[run, 1:].reshape(-1, 2)
        which, errors = np.repeat(which, _RUN), self._errors(np.maximum(np.abs(starts), np.abs(ends)))
        directions = ends - starts
        enter, leave = _clipped(directions, lower[which] - errors - starts, upper[which] + errors - starts)
        kept = np.flatnonzero((enter <= leave) & directions.any(axis=1))
        starts, directions, which = starts[kept] + shifts[which[kept]], directions[kept], which[kept]
        near, far = (starts + share[kept, None] * directions for share in (enter, leave))
        return Crossings(boxes[which], near, far, directions, errors[kept])

    def nearest_edges(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """A few edges, the nearest first: their starts and ends (m, 2), and the share of the way to x."""
        shifts = self.turns(x)[None]
        (_, found), distances = self._tree.query_nearest(
            shapely.points(x - shifts), return_distance=True, all_matches=False
        )
        if not len(found):
            return x[None], x[None], np.zeros(1)
        if self._period and abs(inner := x[0] - shifts[0, 0]) + distances[0] > self._period / 2:
            shifts = shifts + [[0.0, 0.0], [np.copysign(self._period, inner), 0.0]]
            found = self._tree.nearest(shapely.points(x - shifts))
        runs = self._runs[found] + shifts[:, None]
        starts, ends = runs[:, :-1].reshape(-1, 2), runs[:, 1:].reshape(-1, 2)
        steps = ends - starts
        shares = np.clip(
            ((x - starts) * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-300), 0, 1
        )
        order = np.argsort(np.hypot(*(along(starts, ends, shares) - x).T), kind="stable")
        return starts[order], ends[order], shares[order]


def along(starts: Floats, ends: Floats, shares: Floats) -> Floats:
    """Points on edges. They are exact at both ends, and on an edge that is parallel to an axis."""
    shares = shares[..., None]
    return np.where(shares == 1, ends, starts + shares * (ends - starts))


@np.errstate(all="ignore")
def _clipped(directions: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """From which share to which each edge from the origin is in its box (Liang and Barsky's method)."""
    first, second = lower / directions, upper / directions
    level = directions == 0
    enter = np.where(level, np.where((lower <= 0) & (upper >= 0), 0.0, np.inf), np.minimum(first, second))
    leave = np.where(level, 1.0, np.maximum(first, second))
    return np.maximum(np.maximum(*enter.T), 0.0), np.minimum(np.minimum(*leave.T), 1.0)
