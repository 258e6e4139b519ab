"""Ordered medians of a user's rational functions, from mean-value enclosures of each function."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.expressions.polynomial import interval_product
from omloc.model.expressions.rational import Rational
from omloc.model.objectives.formulas import OrderedFunctions
from omloc.search.branching.landscape import Cells, Landscape, Minorants


@dataclass(frozen=True, eq=False)
class _Arguments:
    """Coordinates and distances over boxes: ranges (B, a), and values at centres and vertices (B, V, a).

    `tangents` is `at_vertices` with each distance replaced by its tangent at the centre.
    """

    low: Floats
    high: Floats
    middle: Floats
    at_vertices: Floats
    tangents: Floats

    def enclosure(self, function: Rational) -> tuple[Floats, Floats]:
        """Vertex values (B, V) of a concave minorant and a convex majorant."""
        value, slopes = function(self.middle), function.gradient(self.middle)
        size = np.maximum(np.abs(self.low), np.abs(self.high))
        error = ROUNDING * sum(
            q.numerator.magnitude(size) / np.abs(q.denominator(self.middle)) for q in function.quotients
        )
        for index in function.variables:
            least, most = function.slope_interval(index, self.low, self.high)
            reach = np.maximum(
                self.high[:, index] - self.middle[:, index], self.middle[:, index] - self.low[:, index]
            )
            error = error + np.maximum(most - slopes[:, index], slopes[:, index] - least) * reach
        steps = np.stack([self.tangents, self.at_vertices]) - self.middle[:, None]
        rising, falling = (
            steps @ part[:, :, None] for part in (np.maximum(slopes, 0), np.minimum(slopes, 0))
        )
        below, above = (rising + falling[::-1])[..., 0]
        return (value - error)[:, None] + below, (value + error)[:, None] + above


@dataclass(frozen=True, eq=False)
class FunctionLandscape(Landscape):
    objective: OrderedFunctions

    @property
    def size(self) -> int:
        return self.problem.n + len(self.objective.formulas)

    def _arguments(self, cells: Cells) -> _Arguments:
        if not self.problem.n:
            return _Arguments(cells.lower, cells.upper, cells.centres, cells.vertices, cells.vertices)
        cloud = self.problem.cloud
        near, far = cloud.ranges(cells.lower, cells.upper)
        offsets = cloud.offsets(cells.centres)
        distances = cloud.lengths(offsets)
        tangents = distances[:, None] + cells.spokes @ cloud.directions(offsets, distances)
        coordinates = (cells.lower, cells.upper, cells.centres, cells.vertices, cells.vertices)
        lengths = (near, far, distances, cells.vertex_distances(cloud), tangents)
        return _Arguments(*(np.concatenate(pair, axis=-1) for pair in zip(coordinates, lengths, strict=True)))

    @np.errstate(all="ignore")
    def over(self, cells: Cells) -> Minorants:
        objective, arguments = self.objective, self._arguments(cells)
        below, above = np.stack([arguments.enclosure(f) for f in objective.formulas], axis=-1)
        low, high = np.stack([f.interval(arguments.low, arguments.high) for f in objective.formulas], axis=-1)
        low, high = _falling(np.fmax(low, below.min(axis=1))), _falling(np.fmin(high, above.max(axis=1)))
        ranges = np.stack(
            [weight.interval(cells.lower, cells.upper) for weight in objective.factors], axis=-1
        )
        floor = interval_product(ranges[0], ranges[1], low, high)[0]
        floor = (floor - ROUNDING * np.abs(floor)).sum(axis=1)

        lambdas = np.stack([weight(cells.centres) for weight in objective.factors], axis=-1)
        deltas = lambdas - np.pad(lambdas[:, 1:], ((0, 0), (0, 1)))
        plus, minus = (np.cumsum(np.maximum(sign * deltas, 0)[:, ::-1], axis=1)[:, ::-1] for sign in (1, -1))
        rest = -(_falling(above) @ minus[:, :, None])[..., 0] + self._drift(cells, lambdas, ranges, low, high)

        @np.errstate(all="ignore")
        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            x = cells.positions(chosen, places)
            distances = self.problem.distances(x)
            values = np.stack([f(np.hstack([x, distances])) for f in objective.formulas], axis=-1)
            gains = np.empty_like(values)
            np.put_along_axis(gains, np.argsort(-values, axis=1), plus[chosen], axis=1)
            row = (below[chosen] @ gains[:, :, None])[..., 0] + rest[chosen]
            return np.where(np.isfinite(row), row, -np.inf), objective.value(
                distances, self.problem.weights, x
            )

        return Minorants(np.where(np.isnan(floor), -np.inf, floor), tight_at)

    def _drift(self, cells: Cells, lambdas: Floats, ranges: Floats, low: Floats, high: Floats) -> Floats:
        """(B, V): an affine minorant of sum_j (lambda_j(x) - lambda_j(centre)) f_(j)(x)."""
        corners = _Arguments(cells.lower, cells.upper, cells.centres, cells.vertices, cells.vertices)
        drift = np.zeros(cells.spokes.shape[:2])
        for j, weight in enumerate(self.objective.factors):
            if weight.degree:
                middle, half = (high[:, j] + low[:, j]) / 2, (high[:, j] - low[:, j]) / 2
                change = (np.array(corners.enclosure(Rational.of(weight))) - lambdas[:, j, None]) * middle[
                    :, None
                ]
                drift += (
                    change.min(axis=0) - (np.abs(ranges[:, :, j] - lambdas[:, j]).max(axis=0) * half)[:, None]
                )
        return drift


def _falling(values: Floats) -> Floats:
    return -np.sort(-values, axis=-1)
