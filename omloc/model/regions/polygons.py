"""Polygons to stay in, or out of. Their edges are straight in the coordinates, on the globe too.

No area is ever cut out of another, since an overlay rounds its corners and drops what has no width.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from omloc.model.arrays import EPS, Bools, Floats
from omloc.model.expressions.expression import Expression
from omloc.model.frame import Frame
from omloc.model.regions.area import Area, polygons_in
from omloc.model.regions.borders import Borders, along
from omloc.model.regions.fence import Fence
from omloc.model.regions.region import Constraint
from omloc.model.spaces.space import Space

MOST_SIDES = 100
"""A convex polygon with more is searched like any other."""
_CORNERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], dtype=bool)
_NEIGHBOURS = np.array([(i, j) for i in (0, -1, 1) for j in (0, -1, 1)])


@dataclass(frozen=True, eq=False)
class Polygons(Fence):
    """`given` are the user's polygons. `parts` are the engines': repeated at the date line, and merged
    if they are to be avoided, which moves their edges by at most `blur`.
    """

    name: str
    keeps_in: bool
    space: Space
    given: Any
    parts: Any
    blur: float = 0.0

    @classmethod
    def within(cls, area: Area, space: Space) -> "Polygons":
        return cls(area.name, True, space, area.parts, _repeated(area.parts, space.period))

    @classmethod
    def avoiding(cls, areas: Sequence[Area], space: Space) -> "Polygons":
        given = np.concatenate([area.parts for area in areas])
        parts = _repeated(np.concatenate([given, _beyond_poles(given, space.poles)]), space.period)
        return cls(
            " and ".join(dict.fromkeys(area.name for area in areas)), False, space, given, *_merged(parts)
        )

    def __getstate__(self) -> dict[str, Any]:
        # Shapely's indexes do not survive pickling as they are.
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def text(self) -> str:
        return f"{'within' if self.keeps_in else 'outside'} {self.name}"

    @property
    def why_no_relaxation(self) -> str:
        return f"the region {self.text} is not one convex polygon of at most {MOST_SIDES} sides"

    @cached_property
    def _oriented(self) -> Any:
        return shapely.orient_polygons(self.parts, exterior_cw=not self.keeps_in)

    @cached_property
    def _borders(self) -> Borders:
        return Borders(self._oriented, self.space.period, self.blur)

    @cached_property
    def _parts_index(self) -> "_Index":
        return _Index(self.parts)

    @cached_property
    def _given_index(self) -> "_Index":
        return self._parts_index if self.given is self.parts else _Index(self.given)

    def _on_allowed_side(self, points: Floats) -> Bools:
        return self._parts_index.holds(points - self._borders.turns(points), self.keeps_in) == self.keeps_in

    def contains(self, points: Floats) -> Bools:
        inside = self._on_allowed_side(points)
        if not inside.all() and len(
            rest := np.flatnonzero(~inside)[self._borders.may_touch(points[~inside])]
        ):
            inside[rest] = self.may_meet(points[rest], points[rest])
        return inside

    def admits(self, points: Floats) -> Bools:
        if not (period := self.space.period):
            held = self._given_index.holds(points, self.keeps_in)
        else:
            points = np.array([self.space.standard(x) for x in points]).reshape(-1, 2)
            held = np.any([self._holds_moved(points, turn) for turn in (0.0, -period, period)], axis=0)
        return held if self.keeps_in else ~held & self._on_allowed_side(points)

    def _holds_moved(self, points: Floats, turn: float) -> Bools:
        """Where adding the turn rounds, the floats on both sides must be allowed."""
        moved = points + [turn, 0.0]
        lost = points - (moved - [turn, 0.0])
        other = np.where(lost == 0, moved, np.nextafter(moved, np.copysign(np.inf, lost)))
        first, second = (self._given_index.holds(x, self.keeps_in) for x in (moved, other))
        return first & second if self.keeps_in else first | second

    def may_meet(self, lower: Floats, upper: Floats) -> Bools:
        # A box that no edge touches is on one side throughout.
        possible = self._on_allowed_side((lower + upper) / 2)
        if len(rest := np.flatnonzero(~possible)):
            possible[rest[self._borders.crossing(lower[rest], upper[rest]).boxes]] = True
        return possible

    def half_planes(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The allowed part of a box lies in the hull of its allowed corners and of the edges in it.

        So any normal will do. Those of the first and last edge are exact at a vertex, and the mean one
        follows a coast of many edges.
        """
        normals, offsets = np.zeros((len(lower), 3, 2)), np.ones((len(lower), 3))
        found = self._borders.crossing(lower, upper)
        if not len(found.boxes):
            return normals, offsets
        cut, firsts, counts = np.unique(found.boxes, return_index=True, return_counts=True)
        mean = np.add.reduceat(found.ends - found.starts, firsts)
        ways = np.stack([found.directions[firsts], found.directions[firsts + counts - 1], mean], axis=1)
        normals[cut] = ways[..., ::-1] * [1, -1] / np.maximum(np.abs(ways).max(axis=2, keepdims=True), 1e-300)
        centres, each = (lower + upper) / 2, normals[found.boxes]
        heights = np.maximum(*(_heights(each, x - centres[found.boxes]) for x in (found.starts, found.ends)))
        highest = np.maximum.reduceat(heights + _heights(np.abs(each), 2 * found.errors), firsts)
        corners = np.where(_CORNERS, upper[cut, None], lower[cut, None])
        allowed = self._on_allowed_side(corners.reshape(-1, 2)).reshape(-1, 4, 1)
        at_corners = (corners - centres[cut, None]) @ normals[cut].transpose(0, 2, 1)
        offsets[cut] = np.maximum(highest, np.where(allowed, at_corners, -np.inf).max(axis=1))
        return normals, offsets + _heights(np.abs(normals), 4 * EPS * (upper - lower))

    def nearest(self, x: Floats) -> Floats:
        return along(*self._borders.nearest_edges(x))[0]

    def footholds(self, x: Floats) -> Floats:
        """Along the nearest edges, ever farther from x. Shares with few bits hit a simple edge exactly."""
        starts, ends, shares = (each[:3, None] for each in self._borders.nearest_edges(x))
        steps = 2.0 ** -np.arange(54)
        tried = np.hstack([np.floor(shares / steps) * steps, np.ceil(shares / steps) * steps])
        tried = np.clip(np.hstack([tried, shares - 0.7 * steps, shares + 0.7 * steps]), 0, 1)
        points = np.unique(along(starts, ends, tried).reshape(-1, 2), axis=0)[:, None]
        return (points + _NEIGHBOURS * np.spacing(np.abs(points))).reshape(-1, 2)

    def outline(self) -> list[Floats]:
        parts = _merged(self.parts)[0] if self.keeps_in else self.parts
        lines = shapely.get_rings(parts)
        if period := self.space.period:
            lines = shapely.get_parts(shapely.clip_by_rect(lines, -period / 2, -90, period / 2, 90))
        return [shapely.get_coordinates(line) for line in lines if not line.is_empty]

    def narrowed(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        boxes = shapely.bounds(self.parts).reshape(-1, 2, 2)
        if period := self.space.period:
            turns = np.arange(np.floor(lower[0] / period) - 1, np.ceil(upper[0] / period) + 2)
            boxes = np.concatenate([boxes + [turn * period, 0.0] for turn in turns])
        margins = 2 * EPS * (np.abs(boxes) + [period or 0.0, 0.0])
        lows = np.maximum(boxes[:, 0] - margins[:, 0], lower)
        highs = np.minimum(boxes[:, 1] + margins[:, 1], upper)
        met = (lows <= highs).all(axis=1)
        return lows[met].min(axis=0, initial=np.inf), highs[met].max(axis=0, initial=-np.inf)

    def inward(self, frame: Frame) -> "Polygons":
        if frame.length == 1 and not frame.centre.any():
            return self
        parts = shapely.transform(self.parts, frame.inward)
        return replace(self, given=parts, parts=parts, blur=self.blur / frame.length)

    @cached_property
    def sides(self) -> tuple[Constraint, ...]:
        if not (self.keeps_in and self.space.affine and len(self.parts) == 1):
            return ()
        if shapely.get_num_coordinates(polygon := self._oriented[0]) > MOST_SIDES + 1 or polygon.interiors:
            return ()
        ring = [tuple(map(Fraction, point)) for point in dict.fromkeys(polygon.exterior.coords)]
        sides = []
        for (a, b), (c, d), (x, y) in zip(ring, ring[1:] + ring[:1], ring[2:] + ring[:2], strict=True):
            if (turn := (c - a) * (y - b) - (d - b) * (x - a)) < 0:
                return ()
            if turn:
                terms = tuple((j, slope) for j, slope in enumerate((b - d, c - a)) if slope)
                sides.append(Constraint(Expression(a * d - b * c, terms), False, self.text))
        return tuple(sides)


class _Index:
    """Exact tests of points against polygons that may overlap."""

    def __init__(self, parts: Any) -> None:
        self._parts = shapely.transform(parts, lambda points: points)  # Preparing changes them in place.
        shapely.prepare(self._parts)
        self._tree = shapely.STRtree(self._parts)

    def holds(self, points: Floats, with_border: bool) -> Bools:
        test = shapely.intersects_xy if with_border else shapely.contains_xy
        if len(self._parts) == 1:
            return test(self._parts[0], points)
        which, part = self._tree.query(shapely.points(points))
        held = np.zeros(len(points), dtype=bool)
        held[which[test(self._parts[part], points[which])]] = True
        return held


def _heights(normals: Floats, points: Floats) -> Floats:
    """(m, C, 2) and (m, 2) -> (m, C)."""
    return normals[..., 0] * points[:, :1] + normals[..., 1] * points[:, 1:]


def _repeated(parts: Any, period: float | None) -> Any:
    """With a copy, one turn away, of each polygon that reaches the date line."""
    if not period:
        return parts
    west, _, east, _ = shapely.bounds(parts).T
    moves = (parts[west <= -period / 2], [period, 0.0]), (parts[east >= period / 2], [-period, 0.0])
    copies = [shapely.transform(some, np.array(move).__add__) for some, move in moves if len(some)]
    return np.concatenate([parts, *copies]) if copies else parts


def _beyond_poles(parts: Any, poles: tuple[float, ...]) -> Any:
    """An edge along a pole is no border, so a strip goes on from it."""
    points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    (x, y), (next_x, next_y) = points[:-1].T, points[1:].T
    polar = np.isin(y, poles) & (y == next_y) & (x != next_x) & (ring[:-1] == ring[1:])
    return shapely.box(x[polar], y[polar], next_x[polar], 1.01 * y[polar])


def _merged(parts: Any) -> tuple[Any, float]:
    """Without seams, and how far that may have moved an edge. Polygons that stand alone stay as they are."""
    first, second = shapely.STRtree(parts).query(parts, predicate="intersects")
    if not len(joined := np.unique(first[first != second])):
        return parts, 0.0
    union = polygons_in(shapely.union_all(shapely.make_valid(parts[joined])))
    old, new = (shapely.get_coordinates(some).view(complex)[:, 0] for some in (parts[joined], union))
    corners, blur = new[~np.isin(new, old)], 0.0
    if len(corners):
        # A new corner is where two edges cross, so its distance from the old edges shows what was rounded.
        edges = shapely.STRtree(shapely.get_rings(parts[joined]))
        strayed = edges.query_nearest(shapely.points(corners.real, corners.imag), return_distance=True)[1]
        blur = float(2 * strayed.max() + 2 * EPS * np.abs(corners).max())
    return np.concatenate([np.delete(parts, joined), union]), blur
