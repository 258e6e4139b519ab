"""The objectives. Each is minimised; a maximisation is held negated.

In `value`, distances are unweighted and (..., n), weights are (n,), x is (..., d), and the result is (...).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.expressions.rational import Rational
from omloc.model.frame import Frame
from omloc.model.lambdas import Lambda


class Objective(ABC):
    maximised: ClassVar[bool] = False
    proportional_to_weights: ClassVar[bool] = True
    """Scaling the weights scales the value, and a point of weight zero can be left out."""

    @property
    def grows(self) -> bool:
        """No longer distance ever lowers the value."""
        return False

    @property
    def is_convex(self) -> bool:
        return False

    @property
    def least(self) -> float:
        """A bound that holds wherever the points are."""
        return -np.inf

    @abstractmethod
    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats: ...

    @abstractmethod
    def inward(self, frame: Frame) -> tuple["Objective", float]:
        """The objective of inner positions and distances, and the factor that restores its unit."""

    def shares(self, distances: Floats, weights: Floats) -> Floats | None:
        """(n,): each point's part of the value, or None where the value is no sum over points."""
        return None

    def keeping(self, kept: Bools) -> "Objective":
        """The objective without the points of weight zero."""
        return self

    def resolution(self, length: float, weight: float, n: int) -> float | None:
        """The value that an error of `length` in every distance amounts to; None if it is not known."""
        return None


class PointSum(Objective):
    """An objective that is a sum of one term per point."""

    @abstractmethod
    def shares(self, distances: Floats, weights: Floats) -> Floats: ...

    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        return self.shares(distances, weights).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class OrderedMedian(Objective):
    """sum_j lambda_j (w u)_(j), the weighted distances in decreasing order."""

    lambdas: Lambda

    @property
    def grows(self) -> bool:
        return self.lambdas.nonnegative

    @property
    def is_convex(self) -> bool:
        return self.lambdas.nonnegative and self.lambdas.nonincreasing

    @property
    def least(self) -> float:
        return 0.0 if self.lambdas.never_negative else -np.inf

    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        return self.lambdas.ordered_sum(distances * weights)

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        weighted = distances * weights
        by_point = np.empty_like(weighted)
        by_point[np.argsort(-weighted, kind="stable")] = self.lambdas.dense
        return by_point * weighted

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return self, frame.length

    def keeping(self, kept: Bools) -> Objective:
        # A point of weight zero has weighted distance zero, so it holds one of the last ranks.
        return OrderedMedian(self.lambdas.first(int(kept.sum())))

    def resolution(self, length: float, weight: float, n: int) -> float:
        return length * weight * float(np.abs(self.lambdas.values) @ self.lambdas.lengths)


@dataclass(frozen=True)
class Variance(PointSum):
    """sum_i w_i (u_i - mean)^2, with the weighted mean of the distances."""

    least = 0.0

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        mean = (distances * weights).sum(axis=-1, keepdims=True) / weights.sum()
        return weights * (distances - mean) ** 2

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return self, frame.length**2

    def resolution(self, length: float, weight: float, n: int) -> float:
        return n * weight * length**2


@dataclass(frozen=True)
class Obnoxious(PointSum):
    """sum_i w_i / u_i^2; infinite on a demand point."""

    least = 0.0

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where(weights > 0, weights / distances**2, 0.0)

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return self, frame.length**-2

    def resolution(self, length: float, weight: float, n: int) -> float:
        return 0.0


@dataclass(frozen=True, eq=False)
class Huff(PointSum):
    """Minus the captured demand sum_i w_i / (1 + u_i^decay / attraction_i); `attraction` is (n,)."""

    attraction: Floats
    decay: Fraction
    maximised: ClassVar[bool] = True

    @property
    def grows(self) -> bool:
        return True

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return -weights / (1 + distances ** float(self.decay) / self.attraction)

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return replace(self, attraction=self.attraction / frame.length ** float(self.decay)), 1.0

    def keeping(self, kept: Bools) -> Objective:
        return replace(self, attraction=self.attraction[kept])

    def resolution(self, length: float, weight: float, n: int) -> float:
        return 0.0


@dataclass(frozen=True, eq=False)
class TermSum(PointSum):
    """sum_i term(u_i, w_i), for a user's rational function of variable 0 (u) and variable 1 (w)."""

    term: Rational
    proportional_to_weights: ClassVar[bool] = False

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return self.term(np.stack(np.broadcast_arrays(distances, weights), axis=-1))

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return TermSum(self.term.substituted({0: Polynomial.variable(0).times(frame.length)})), 1.0


@dataclass(frozen=True, eq=False)
class OrderedFunctions(Objective):
    """sum_j lambda_j(x) f_(j)(x, u), the user's rational functions in decreasing order.

    Variables 0 .. d-1 are the coordinates, and d .. d+n-1 the distances (n may be 0).
    """

    functions: tuple[Rational, ...]
    lambdas: tuple[Polynomial, ...]
    proportional_to_weights: ClassVar[bool] = False

    @property
    def constant_lambda(self) -> Lambda | None:
        if any(weight.degree for weight in self.lambdas):
            return None
        return Lambda.from_runs([float(weight.offset) for weight in self.lambdas])

    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        arguments = np.concatenate([x, distances], axis=-1)
        ordered = -np.sort([-function(arguments) for function in self.functions], axis=0)
        return np.sum(
            [weight(x) * value for weight, value in zip(self.lambdas, ordered, strict=True)], axis=0
        )

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        used = {index for function in self.functions for index in function.variables}
        used |= {
            index for f in self.functions for divisor in f.divisors for index in divisor.polynomial.variables
        }
        images = {index: Polynomial.variable(index).times(frame.length) for index in used}
        images |= frame.coordinate_images()
        functions = tuple(function.substituted(images) for function in self.functions)
        return OrderedFunctions(functions, tuple(weight.substituted(images) for weight in self.lambdas)), 1.0
