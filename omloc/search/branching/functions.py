"""Ordered medians of a user's rational functions, from affine bounds on each in coordinates and distances."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats, Ints
from omloc.model.denominators import argument_ranges
from omloc.model.expressions.enclosure import Enclosure, interval_product
from omloc.model.expressions.expansion import conditioned
from omloc.model.objectives.formulas import OrderedFunctions
from omloc.search.branching.cells import MOST_CORNER_DIMENSIONS, Cells
from omloc.search.branching.landscape import Landscape, Minorants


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
        return replace(self, objective=OrderedFunctions(tuple(forms[:m]), tuple(forms[m:])), width=width)

    @np.errstate(all="ignore")
    def over(self, cells: Cells) -> Minorants:
        boxes, m, everywhere = _Boxes(self, cells), len(self.objective.formulas), np.arange(len(cells))
        below, above = (
            boxes.rows(everywhere, cells.centres, 1)[0],
            -boxes.rows(everywhere, cells.centres, -1)[0],
        )
        low = np.fmax(boxes.enclosure.low, below.min(axis=1))
        high = np.fmin(boxes.enclosure.high, above.max(axis=1))
        least, most = _falling(low[:, :m]), _falling(high[:, :m])
        products = interval_product(low[:, m:], high[:, m:], least, most)[0]
        floor = _weighed(np.maximum(high, -low)[:, m:] > 0, products - ROUNDING * m * np.abs(products))

        lambdas = self.objective.tape(boxes.arguments(everywhere, cells.centres))[:, m:]
        deltas = lambdas - np.pad(lambdas[:, 1:], ((0, 0), (0, 1)))
        minus = np.cumsum(np.maximum(-deltas, 0)[:, ::-1], axis=1)[:, ::-1]
        plus = np.cumsum(np.maximum(deltas, 0)[:, ::-1], axis=1)[:, ::-1]
        sizes = np.maximum(most, -least)
        rest = (
            -_weighed(minus[:, None], _falling(above[:, :, :m]))
            - ROUNDING * _weighed(plus + minus, sizes)[:, None]
        )
        for j in (j for j, factor in enumerate(self.objective.factors) if factor.terms):
            # An affine minorant of (lambda_j(x) - lambda_j(centre)) f_(j)(x).
            middle, half = (most[:, j] + least[:, j]) / 2, (most[:, j] - least[:, j]) / 2
            change = (
                np.where(middle[:, None] > 0, below[:, :, m + j], above[:, :, m + j]) - lambdas[:, j, None]
            )
            spread = np.maximum(high[:, m + j] - lambdas[:, j], lambdas[:, j] - low[:, m + j])
            rest += change * middle[:, None] - (spread * (half + ROUNDING * sizes[:, j]))[:, None]

        def gains(chosen: Ints, values: Floats) -> Floats:
            shares = np.zeros(values.shape)
            np.put_along_axis(shares, np.argsort(-values[:, :m], axis=1), plus[chosen], axis=1)
            return shares

        @np.errstate(all="ignore")
        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            rows, values = boxes.rows(chosen, cells.positions(chosen, places), 1)
            row = _weighed(gains(chosen, values)[:, None], rows) + rest[chosen]
            return np.where(np.isfinite(row), row, -np.inf), (_falling(values[:, :m]) * values[:, m:]).sum(
                axis=1
            )

        if self.problem.dimension > MOST_CORNER_DIMENSIONS:
            floor = np.fmax(floor, boxes.least(lambda values: gains(everywhere, values)) + rest.min(axis=1))
        return Minorants(np.where(np.isnan(floor), -np.inf, floor), tight_at)


class _Boxes:
    """The functions and the factors over a batch of boxes."""

    def __init__(self, landscape: FunctionLandscape, cells: Cells) -> None:
        self._problem, self._tape, self._cells = landscape.problem, landscape.objective.tape, cells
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
            return _weighed(shares, values) + drops - rounding, slope

        first, slope = tangent(middle := (low + high) / 2)
        second, turned = tangent(corner := np.where(slope > 0, low, high))
        share = np.where(slope * turned < 0, slope / (slope - turned), 1.0)
        return np.fmax(
            np.fmax(first, second), tangent(np.clip(middle + share * (corner - middle), low, high))[0]
        )


def _falling(values: Floats) -> Floats:
    return -np.sort(-values, axis=-1)


def _weighed(weights: Floats | Bools, values: Floats) -> Floats:
    """The sum over the last axis, to which a weight of zero adds nothing even where a value is infinite."""
    return np.where(weights != 0, weights * values, 0.0).sum(axis=-1)
