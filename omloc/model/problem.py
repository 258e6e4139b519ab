"""A location problem: points, a way to measure distance, an objective and a region."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.frame import Frame, power_of_two
from omloc.model.objectives.objective import Objective
from omloc.model.regions.region import Region
from omloc.model.spaces.cloud import Cloud
from omloc.model.spaces.norms import Norm
from omloc.model.spaces.space import Space

_SAMPLE, _SAMPLE_VALUES, _LEAST_SAMPLE = 4096, 2**15, 256
_FEW_COORDINATES = 8
_FLOOR_SHARE = 1e-3
_ONE = np.float64(1).tobytes()
_GRAIN = 1e-12
_FAR = 4
"""Data is far from the origin at this many times its own size."""


def unit_weights(n: int) -> Floats:
    """n ones that take no memory."""
    return np.ndarray(n, float, _ONE, strides=(0,))


def _median(values: Floats) -> Floats:
    # np.median imports numpy.ma, which takes longer than a small solve.
    ordered = np.sort(values, axis=0)
    return (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def _box_of(points: Floats) -> tuple[Floats, Floats]:
    if points.shape[1] > _FEW_COORDINATES or points.flags.f_contiguous:
        return points.min(axis=0), points.max(axis=0)
    # NumPy reduces a few long columns much faster one by one.
    return np.array([column.min() for column in points.T]), np.array([column.max() for column in points.T])


def _if_far(centre: Floats, size: Floats | float) -> Floats:
    """A formula may have its finest features at the user's origin, which a shift would blur."""
    return np.where(np.abs(centre) > _FAR * size, centre, 0.0)


@dataclass(frozen=True, eq=False)
class Problem:
    """`points` is (n, d), with n = 0 for the general problem, and `weights` is (n,)."""

    name: str
    points: Floats
    weights: Floats
    objective: Objective
    region: Region
    space: Space = Space()

    @property
    def norm(self) -> Norm:
        return self.space.norm

    @property
    def n(self) -> int:
        return self.points.shape[0]

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @property
    def weighted(self) -> bool:
        """False if the weights are `unit_weights`."""
        return self.weights.strides != (0,)

    @property
    def is_convex(self) -> bool:
        return self.objective.is_convex and self.region.is_convex and self.space.affine

    @cached_property
    def bounding_box(self) -> tuple[Floats, Floats]:
        return _box_of(self.points)

    @cached_property
    def default_box(self) -> tuple[Floats, Floats]:
        """The bounding box, which on the globe may cross the date line."""
        return self.space.enclosing(self.points, *self.bounding_box)

    @cached_property
    def embedded(self) -> Floats:
        return self.space.embedded(self.points)

    @property
    def cloud(self) -> Cloud:
        return Cloud(self.points.T, self.norm)

    def distances(self, x: Floats) -> Floats:
        """(..., d) -> (..., n), unweighted."""
        return self.space.distances(self.embedded, x)

    def mean(self, values: Floats) -> float:
        """Of one value per point, by weight."""
        return float(values @ self.weights / self.weights.sum() if self.weighted else values.mean())

    def values(self, x: Floats) -> Floats:
        """(..., d) -> (...): the objective from its definition."""
        return self.objective.value(self.distances(x), self.weights, x)

    def value(self, x: Floats) -> float:
        return float(self.values(x))

    def value_and_slope(self, x: Floats) -> tuple[Floats, Floats]:
        """(..., d) -> (...) and (..., d)."""
        distances, pull = self.space.survey(self.embedded, x)
        value, by_position, by_distance = self.objective.with_gradient(distances, self.weights, x)
        return value, by_position + pull(by_distance)

    def distinct(
        self, positions: Iterable[Floats], share: float = 1e-3, most: int | None = None
    ) -> list[Floats]:
        """Those positions that are more than a `share` of the spread from all earlier ones."""
        left, kept = np.array(list(positions)), list[Floats]()
        while len(left) and len(kept) != most:
            kept.append(left[0])
            left = left[replace(self, points=left).distances(left[0]) > share * self.spread]
        return kept

    def within(self, lower: Floats, upper: Floats) -> "Problem":
        narrowed = replace(self, region=self.region.within(lower, upper))
        if "bounding_box" in self.__dict__:
            narrowed.__dict__["bounding_box"] = self.bounding_box
        return narrowed

    @cached_property
    def spread(self) -> float:
        """A typical distance: the median one from the points' middle, or without points the box's size."""
        if self.n == 0:
            return float((self.region.upper - self.region.lower).max()) / 2 or 1.0
        distances = self.space.distances(self.space.embedded(self._sample), self.middle)
        return float(_median(distances[distances > 0])) if distances.any() else 1.0

    @property
    def span(self) -> float:
        """The spread in the unit of the coordinates."""
        return self.spread / self.space.stride

    @cached_property
    def gap_floor(self) -> float:
        """The size below which an objective counts as zero. It scales with the data.

        The spread is a median and the weight a minimum, so that outliers cannot loosen the gap.
        """
        if self.objective.proportional_to_weights:
            weight = float(self.weights.min()) if self.weighted else 1.0
            length = self.space.resolution or _FLOOR_SHARE * self.spread
            return self.objective.resolution(length, weight, self.n)
        shares = np.random.default_rng(0).random((32, self.dimension))
        sizes = np.abs(
            [self.value(x) for x in self.region.lower + shares * (self.region.upper - self.region.lower)]
        )
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        # A user's function may be huge on most of a wide box, which says nothing of it near the optimum.
        return min(10 * _FLOOR_SHARE * float(np.quantile(sizes, 0.25)), 1.0) if sizes.size else _FLOOR_SHARE

    def gap_unit(self, value: float) -> float:
        """The absolute difference that is a gap of 1 at this objective value."""
        return max(abs(value), self.gap_floor, 1e-300)

    def gap(self, value: float, bound: float) -> float:
        return float(max(value - bound, 0.0) / self.gap_unit(value)) if np.isfinite(value) else np.inf

    @cached_property
    def middle(self) -> Floats:
        """The points' median, coordinate by coordinate; without points, the origin."""
        return _median(self._sample) if self.n else np.zeros(self.dimension)

    @property
    def _sample(self) -> Floats:
        size = min(_SAMPLE, max(_SAMPLE_VALUES // self.dimension, _LEAST_SAMPLE))
        return self.points[:: -(-self.n // size)]

    def normalised(self) -> tuple["Problem", Frame]:
        """The problem that engines see: points in [-1, 1]^d, weights in (0, 1], and the way back.

        With few coordinates the points are stored column by column.
        """
        problem, weight_unit = self, 1.0
        if self.weighted and self.objective.proportional_to_weights:
            kept, weight_unit = self.weights > 0, power_of_two(float(self.weights.max()))
            if not kept.all():
                objective = self.objective.keeping(kept)
                problem = replace(
                    self, points=self.points[kept], weights=self.weights[kept], objective=objective
                )
            problem = replace(problem, weights=problem.weights / weight_unit)
        frame, points, box = problem._centred()
        objective, unit = problem.objective.inward(frame)
        space = self.space if self.dimension > 1 else Space()  # On a line all norms agree.
        grain = self.grain(frame) if self.region.is_cut else 0.0
        inner = replace(
            problem, points=points, objective=objective, region=self.region.inward(frame, grain), space=space
        )
        if box is not None:
            inner.__dict__["bounding_box"] = box
        return inner, replace(frame, value=unit * weight_unit * (-1 if objective.maximised else 1))

    def grain(self, frame: Frame) -> float:
        """The size that an inner coordinate near zero counts as, in the test of feasibility."""
        return _FLOOR_SHARE * self.spread / frame.length if self.n else _GRAIN

    def _centred(self) -> tuple[Frame, Floats, tuple[Floats, Floats] | None]:
        """The frame, the points in it, and their bounding box if it was needed."""
        if not self.space.affine or (self.n == 0 and not self.region.has_finite_box):
            return Frame(np.zeros(self.dimension)), self.points, None
        if self.n == 0:
            lower, upper = self.region.lower, self.region.upper
            centre = _if_far((lower + upper) / 2, (upper - lower) / 2)
            return (
                Frame(centre, power_of_two(float(np.abs([lower - centre, upper - centre]).max()))),
                self.points,
                None,
            )
        # The median keeps the digits of the bulk of the points when a few lie very far away.
        centre = self.middle
        if self.region.is_cut or self.objective.formulas:
            centre = _if_far(centre, self.spread)
        points = np.subtract(self.points, centre, order="F" if self.dimension <= _FEW_COORDINATES else "C")
        lower, upper = _box_of(points)
        length = power_of_two(max(-float(lower.min()), float(upper.max())))
        if length != 1:
            points /= length
        return Frame(centre, length), points, (lower / length, upper / length)
