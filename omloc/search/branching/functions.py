"""Ordered medians of a user's rational functions, from affine bounds on each in coordinates and distances."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.denominators import argument_ranges
from omloc.model.expressions.enclosure import Enclosure
from omloc.model.expressions.expansion import conditioned
from omloc.model.objectives.formulas import OrderedFunctions
from omloc.search.branching.cells import MOST_CORNER_DIMENSIONS, Cells
from omloc.search.branching.landscape import Landscape, Minorants
from omloc.search.branching.median_bounds import MedianBounds, Sides, weighed


@dataclass(frozen=True, eq=False)
class FunctionLandscape(Landscape):
    """`width` is that of the box for which the functions' forms were last chosen."""

    objective: OrderedFunctions
    width: float = np.inf

    @property
    def size(self) -> int:
        return (
            self.problem.n
            + len(self.objective.formulas)
            + self.objective.tape.size // (4 * self.problem.dimension)
        )

    def narrowed(self, cells: Cells, slack: float) -> Landscape:
        lower, upper = cells.lower.min(axis=0), cells.upper.max(axis=0)
        if not (width := float((upper - lower).max())) < self.width / 4:
            return self
        low, high = (ends[0] for ends in argument_ranges(self.problem, lower, upper))
        noisy = self.objective.tape.read((low + high) / 2).noise > slack / 16 / len(self.objective.formulas)
        forms = [
            conditioned(f, low, high) if poor else f
            for f, poor in zip(self.objective.tape.expressions, noisy, strict=True)
        ]
        if all(new is old for new, old in zip(forms, self.objective.tape.expressions, strict=True)):
            return replace(self, width=width)
        m = len(self.objective.formulas)
        objective = OrderedFunctions(tuple(forms[:m]), tuple(forms[m:]), self.objective.median)
        return replace(self, objective=objective, width=width)

    @np.errstate(all="ignore")
    def over(self, cells: Cells) -> Minorants:
        objective, boxes, everywhere = self.objective, _Boxes(self, cells), np.arange(len(cells))
        median, m, centre = objective.median, len(objective.formulas), boxes.sides(everywhere, cells.centres)
        low = np.fmax(boxes.enclosure.low, centre.below.min(axis=1))
        high = np.fmin(boxes.enclosure.high, centre.above.max(axis=1))
        bounds = MedianBounds(objective, median, centre, low, high)
        floor, rest = bounds.low, bounds.rest(everywhere, centre.above[..., :m]) if median.is_flat else None

        @np.errstate(all="ignore")
        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            x = cells.positions(chosen, places)
            if rest is not None:
                below, values = boxes.rows(chosen, x, 1)
                row = bounds.tangent(chosen, below[..., :m], values[:, :m]) + rest[chosen]
            else:
                # An inner median's kink may be convex even in the concave part, so that moves with x too.
                values = (sides := boxes.sides(chosen, x)).values
                own = bounds.entries(chosen, sides)
                row = bounds.tangent(chosen, own.below, own.values) + bounds.rest(chosen, own.above)
            return np.where(np.isfinite(row), row, -np.inf), median.value(values[:, :m], values[:, m:])

        if self.problem.dimension > MOST_CORNER_DIMENSIONS and rest is not None:
            convex = boxes.least(
                lambda values: np.pad(bounds.gains(everywhere, values[:, :m]), ((0, 0), (0, m)))
            )
            floor = np.fmax(floor, convex + rest.min(axis=1))
        return Minorants(np.where(np.isnan(floor), -np.inf, floor), tight_at)


class _Boxes:
    """The functions and the factors over a batch of boxes."""

    def __init__(self, landscape: FunctionLandscape, cells: Cells) -> None:
        self._problem, self._tape = landscape.problem, landscape.objective.tape
        self._low, self._high = (
            ends[:, 0] for ends in argument_ranges(self._problem, cells.lower, cells.upper)
        )
        self.enclosure = Enclosure(self._tape, self._low, self._high)
        self._at_vertices = cells.vertices
        if self._problem.n:
            self._at_vertices = np.concatenate(
                [cells.vertices, cells.vertex_distances(self._problem.cloud)], axis=2
            )

    def arguments(self, chosen: Ints, x: Floats) -> Floats:
        return np.clip(np.hstack([x, self._problem.distances(x)]), self._low[chosen], self._high[chosen])

    def sides(self, chosen: Ints, x: Floats) -> Sides:
        below, values = self.rows(chosen, x, 1)
        return Sides(below, -self.rows(chosen, x, -1)[0], values)

    def rows(self, chosen: Ints, x: Floats, sign: int) -> tuple[Floats, Floats]:
        """Vertex values (b, V, m) of concave minorants of sign * f, good near x; and f (b, m) there."""
        at, used, d = self.arguments(chosen, x), self._tape.variables, x.shape[1]
        values, slopes = self.enclosure.below(at, chosen, sign)
        steps = tangents = self._at_vertices[chosen] - at[:, None]
        sizes = np.abs(steps)
        if self._problem.n:
            # A distance is above its tangent, and its negative is concave as it stands.
            cloud = self._problem.cloud
            directions = cloud.directions(offsets := cloud.offsets(x), cloud.lengths(offsets))
            tangents = np.concatenate([steps[:, :, :d], steps[:, :, :d] @ directions], axis=2)
            sizes[:, :, d:] += at[:, None, d:] + sizes[:, :, :d].sum(axis=2, keepdims=True)
        slopes = slopes.transpose(0, 2, 1)
        rises = tangents[:, :, used] @ np.maximum(slopes, 0) + steps[:, :, used] @ np.minimum(slopes, 0)
        return values[:, None] + rises - ROUNDING * (sizes[:, :, used] @ np.abs(slopes)), self._tape(at)

    def least(self, gains: Callable[[Floats], Floats]) -> Floats:
        """(B,): a bound on the sum of gains times functions, over the box itself and not a simplex round it.

        The best place for tangents is where the convex part is least, which two slopes per axis locate.
        """
        low, high, used = self._low, self._high, self._tape.variables

        def tangent(at: Floats) -> tuple[Floats, Floats]:
            (values, slopes), shares = self.enclosure.below(at), gains(self._tape(at))
            slope = np.zeros(at.shape)
            slope[:, used] = (shares[:, None] @ slopes)[:, 0]
            rounding = ROUNDING * ((shares[:, None] @ np.abs(slopes))[:, 0] * (high - low)[:, used]).sum(
                axis=1
            )
            drops = np.minimum(slope * (low - at), slope * (high - at)).sum(axis=1)
            return weighed(shares, values) + drops - rounding, slope

        first, slope = tangent(middle := (low + high) / 2)
        second, turned = tangent(corner := np.where(slope > 0, low, high))
        share = np.where(slope * turned < 0, slope / (slope - turned), 1.0)
        return np.fmax(
            np.fmax(first, second), tangent(np.clip(middle + share * (corner - middle), low, high))[0]
        )
