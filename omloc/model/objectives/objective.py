"""What every objective states of itself.

Distances are unweighted and (..., n), weights are (n,), and x is (..., d).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.expressions.expression import Expression
from omloc.model.frame import Frame
from omloc.model.objectives.lambdas import Lambda

Parameters = dict[str, Any]
"""A problem's options as resolved: `0.5n` has become a count."""
Lines = Callable[[Ints, Floats], tuple[Floats, Floats, Floats]]
"""From chosen ranges and distances in them to (base, terms, slopes), all (b, n), such that the objective is
at least the sum of terms + slopes * (distances - base) throughout."""


class Objective(ABC):
    maximised: ClassVar[bool] = False
    proportional_to_weights: ClassVar[bool] = True
    """Scaling the weights scales the value, and a point of weight zero can be left out."""
    expandable: ClassVar[bool] = False
    """A sum of terms of one distance each, which states their `curvatures` and `twists`."""
    convex_in_squares: ClassVar[bool] = False
    """A sum of weights times one positive, falling and convex function of the squared distance."""
    grows: bool = False
    """No longer distance ever lowers the value."""
    repels: ClassVar[bool] = False
    """Farther is always better, so that even the globe is too wide a default region."""
    is_convex: bool = False
    convex_in_distances: bool = False
    least: float = -np.inf
    """A bound that holds wherever the points are."""
    degree: ClassVar[int]
    """The value scales with this power of the distances. An objective without one overrides `inward`."""
    lambdas: Lambda
    """The weight of each rank, where there are `steps`."""
    steps: int = 0
    """The runs of equal values in lambda."""
    formulas: tuple[Expression, ...] = ()
    """The functions that the user wrote."""

    @abstractmethod
    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats: ...

    @abstractmethod
    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        """At one position, straight from the definition: the audit's, so it calls nothing else."""

    def inward(self, frame: Frame) -> tuple["Objective", float]:
        """The objective of inner positions and distances, and the factor that restores its unit."""
        return self, frame.length**self.degree

    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        """(..., n): the derivative by each distance, of an objective that depends on nothing else."""
        raise NotImplementedError

    def tangent(self, distances: Floats, weights: Floats) -> tuple[float, Floats]:
        """Of an objective that is `convex_in_distances`: the value and slopes (n,) of a plane below it."""
        return float(self.value(distances, weights, np.zeros(0))), self.slopes(distances, weights)

    def with_gradient(self, distances: Floats, weights: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The value, and its derivatives by x at fixed distances (..., d) and by the distances (..., n)."""
        return self.value(distances, weights, x), np.zeros(x.shape), self.slopes(distances, weights)

    def arguments(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        """(..., uses, variables): what the `formulas` are applied to."""
        return np.concatenate([x, distances], axis=-1)[..., None, :]

    def shares(self, distances: Floats, weights: Floats) -> Floats | None:
        """(n,): each point's part of the value, or None where the value is no sum over points."""
        return None

    def ranked(self, distances: Floats, weights: Floats) -> Floats:
        """What the points are ranked by."""
        return distances

    def counting(self, distances: Floats, weights: Floats) -> Bools:
        """(n,): the points whose rank counts."""
        return np.ones(len(distances), dtype=bool)

    def keeping(self, kept: Bools) -> "Objective":
        """The objective without the points of weight zero."""
        return self

    def sampled(self, kept: Bools) -> "Objective | None":
        """One on a sample of the points that looks alike, if there is any."""
        return self.keeping(kept)

    def reach(self, value: float, weights: Floats) -> float:
        """How far from every point a position can be whose objective is at most `value`."""
        return np.inf

    def resolution(self, length: float, weight: float, n: int) -> float:
        """The value that an error of `length` in every distance amounts to."""
        return 0.0


class PointSum(Objective):
    """An objective that is a sum of one term per point."""

    @abstractmethod
    def shares(self, distances: Floats, weights: Floats) -> Floats: ...

    @property
    def width(self) -> float:
        """The distance beyond which the terms have all but levelled off."""
        return np.inf

    @property
    def sag(self) -> float:
        """How far a term per unit of weight can curve down along a line; inf unless all are alike."""
        return np.inf

    def curvatures(self, distances: Floats, weights: Floats) -> Floats:
        """(n,): each term's second derivative by its distance."""
        raise NotImplementedError

    def twists(self, near: Floats, far: Floats, weights: Floats) -> Floats:
        """(n,): a sixth of the most that a term's third derivative along a line can be; may be inf or nan.

        It holds wherever the Euclidean distance is between `near` and `far`.
        """
        raise NotImplementedError

    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        return self.shares(distances, weights).sum(axis=-1)

    def least_shares(self, near: Floats, far: Floats, weights: Floats) -> Floats:
        """Of terms that rise or fall throughout."""
        return self.shares(near if self.grows else far, weights)

    def lines(self, near: Floats, far: Floats, weights: Floats) -> Lines:
        """For distances in the ranges (B, n). These are tangents, which suit a sum that is convex in them."""
        return lambda chosen, at: (at, self.shares(at, weights), self.slopes(at, weights))


Built = tuple[Objective, Parameters]
