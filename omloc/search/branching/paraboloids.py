"""Many Euclidean points under an objective that is convex in the distances, as variance and envy are.

Such an objective lies above its tangent sum_i c_i u_i at any position. Where c_i > 0, u_i lies above its own
tangent; elsewhere u_i <= (u_i^2 + t^2) / 2t for any t > 0, which is quadratic in x. So one pass over the
points gives a concave paraboloid below the objective everywhere, and all boxes share the ones found so far.
"""

from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.problem import Problem
from omloc.search.branching.cells import Cells
from omloc.search.branching.landscape import Landscape, Minorants, is_euclidean

_LEAST_POINTS = 2000
_MOST_KEPT = 1024
_BATCH_VALUES = 8_000_000
_CHUNK = 16_384
"""Points whose temporary arrays stay in the cache."""
_MOST_FLAT_SHARE = 0.5
_AFAR = 8.0
"""Beyond this, distances rise and fall together, which paraboloids do not show."""


def suits_paraboloids(problem: Problem) -> bool:
    """Not where most of lambda is zero, as in the range: dropping points serves there."""
    objective, region = problem.objective, problem.region
    if problem.n < _LEAST_POINTS or not is_euclidean(problem) or not objective.convex_in_distances:
        return False
    if objective.steps and objective.lambdas.lengths.max() > _MOST_FLAT_SHARE * problem.n:
        return False
    return not objective.grows and bool(np.abs([region.lower, region.upper]).max() <= _AFAR)


def _sums(offsets: Floats, distances: Floats, factors: Floats, radius: float) -> Floats:
    """Over some points: the height lost, the bend, the sizes of factors and of terms, and the slope (d,)."""
    touching, sizes, lost = distances, np.abs(factors), 0.0
    if distances.min() < (least := radius / 16 + 1e-100):
        # A point very near x would make the paraboloid a needle, so its t is kept from zero.
        close, touching = np.flatnonzero(distances < least), distances.copy()
        touching[close] = np.where(factors[close] > 0, np.maximum(distances[close], 1e-100), least)
        lost = float(sizes[close] @ ((touching[close] - distances[close]) ** 2 / (2 * touching[close])))
    rates = factors / touching
    return np.array([lost, -np.minimum(rates, 0).sum() / 2, sizes.sum(), sizes @ distances, *offsets @ rates])


class Paraboloids:
    """Row k is value + slope . s - bend |s|^2 - blur |s|, with s the step from its place."""

    def __init__(self, dimension: int) -> None:
        self.places, self.slopes = np.zeros((2, 0, dimension))
        self.values, self.bends, self.blurs = np.zeros((3, 0))

    def add(self, problem: Problem, x: Floats, radius: float) -> float:
        """One that is good within about `radius` of x. Returns the objective there."""
        columns, distances = problem.points.T, np.empty(problem.n)
        parts = [slice(start, start + _CHUNK) for start in range(0, problem.n, _CHUNK)]
        for part in parts:
            distances[part] = problem.cloud.lengths(x[:, None] - columns[:, part])
        value, factors = problem.objective.tangent(distances, problem.weights)
        sums = np.sum(
            [_sums(x[:, None] - columns[:, p], distances[p], factors[p], radius) for p in parts], axis=0
        )
        lost, bend, mass, size = sums[:4]
        height = value - lost - ROUNDING * (abs(value) + lost + size)
        row = x, sums[4:], height, bend * (1 + 2 * ROUNDING), 2 * ROUNDING * mass
        kept = self.places, self.slopes, self.values, self.bends, self.blurs
        self.places, self.slopes, self.values, self.bends, self.blurs = (
            np.concatenate([old[-_MOST_KEPT:], [new]]) for old, new in zip(kept, row, strict=True)
        )
        return value

    def at(self, x: Floats, rows: Ints | slice) -> tuple[Floats, Floats]:
        """Heights and distances from the places; x (..., d) is broadcast against the rows."""
        steps = [x[..., j] - self.places[rows, j] for j in range(x.shape[-1])]
        lengths = np.sqrt(sum(step * step for step in steps))
        rises = sum(step * self.slopes[rows, j] for j, step in enumerate(steps))
        return self.values[rows] + rises - (self.bends[rows] * lengths + self.blurs[rows]) * lengths, lengths


@dataclass(frozen=True, eq=False)
class ParaboloidLandscape(Landscape):
    """A pass is spent only on a position where no paraboloid reaches the `threshold`, and none is near."""

    found: Paraboloids
    threshold: float = np.inf
    sheds_points = True

    @classmethod
    def of(cls, problem: Problem) -> "ParaboloidLandscape":
        return cls(problem, Paraboloids(problem.dimension))

    @property
    def size(self) -> int:
        return len(self.found.values) // 4

    def aimed_at(self, threshold: float) -> Landscape:
        return replace(self, threshold=threshold)

    def over(self, cells: Cells) -> Minorants:
        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            estimates = self._cover(x := cells.positions(chosen, places), cells.radii[chosen])
            highest = self.found.at(x[:, None], slice(None))[0].argmax(axis=1)
            return self.found.at(cells.vertices[chosen], highest[:, None])[0], estimates

        return Minorants(np.full(len(cells), self.problem.objective.least), tight_at)

    def _cover(self, x: Floats, radii: Floats) -> Floats:
        """Adds what the positions (b, d) lack. Returns the objective (b,), or inf where it is not known."""
        problem, threshold, values = self.problem, self.threshold, np.full(len(x), np.inf)
        heights, lengths = self.found.at(x[:, None], slice(None))
        heights, lengths = heights.max(axis=1, initial=-np.inf), lengths.min(axis=1, initial=np.inf)
        # The clock is read between batches, so one batch takes few passes.
        for _ in range(max(_BATCH_VALUES // problem.n, 1)):
            if not len(lacking := np.flatnonzero(~(heights > threshold) & (lengths > radii / 2))):
                break
            index = lacking[heights[lacking].argmin()]
            values[index] = self.found.add(problem, x[index], float(radii[index]))
            if values[index] < threshold and problem.region.contains(x[index]):
                threshold = values[index]
            new_heights, new_lengths = self.found.at(x, slice(-1, None))
            heights, lengths = np.maximum(heights, new_heights), np.minimum(lengths, new_lengths)
        return values
