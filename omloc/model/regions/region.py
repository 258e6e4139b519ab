"""Where the facility may go: a box cut by polynomial constraints."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from omloc.model.arrays import EPS, Bools, Floats
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.frame import Frame

FEASIBILITY = 1e-12
"""A constraint may be missed by this share of its terms' size: few floats lie exactly on a curve."""


@dataclass(frozen=True, eq=False)
class Constraint:
    """polynomial >= 0, or == 0."""

    polynomial: Polynomial
    equality: bool
    text: str

    def holds(self, points: Floats) -> Bools:
        """(..., d) -> (...)."""
        value = self.polynomial(points)
        slack = FEASIBILITY * self.polynomial.magnitude(np.abs(points) + 1e-3)
        return np.abs(value) <= slack if self.equality else value >= -slack

    def is_convex(self, dimension: int) -> bool:
        """True for linear constraints and concave quadratic inequalities."""
        if self.polynomial.degree <= 1:
            return True
        if self.equality or self.polynomial.degree > 2:
            return False
        curvatures = np.linalg.eigvalsh(self.polynomial.quadratic_form(dimension)[0])
        return bool(curvatures[-1] <= 4 * EPS * -curvatures[0])


@dataclass(frozen=True, eq=False)
class Region:
    """`lower` and `upper` are (d,), may be infinite, and may be equal."""

    lower: Floats
    upper: Floats
    constraints: tuple[Constraint, ...] = ()

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def has_finite_box(self) -> bool:
        return bool(np.isfinite(self.lower).all() and np.isfinite(self.upper).all())

    @property
    def is_everywhere(self) -> bool:
        return not (self.constraints or np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    @cached_property
    def is_convex(self) -> bool:
        return all(constraint.is_convex(self.dimension) for constraint in self.constraints)

    def within(self, lower: Floats, upper: Floats) -> "Region":
        return replace(self, lower=np.maximum(self.lower, lower), upper=np.minimum(self.upper, upper))

    def contains(self, points: Floats) -> Bools:
        """(..., d) -> (...)."""
        inside = np.asarray(((points >= self.lower) & (points <= self.upper)).all(axis=-1))
        for constraint in self.constraints:
            inside = inside & constraint.holds(points)
        return inside

    def may_meet(self, lower: Floats, upper: Floats) -> Bools:
        """False for the finite boxes (..., d) in which some constraint fails throughout."""
        possible = np.ones(lower.shape[:-1], dtype=bool)
        for constraint in self.constraints:
            low, high = constraint.polynomial.interval(lower, upper)
            possible &= (high >= 0) & (low <= 0) if constraint.equality else high >= 0
        return possible

    def inward(self, frame: Frame) -> "Region":
        """The same set in the frame's coordinates, each constraint scaled to a largest coefficient of 1."""
        images = frame.coordinate_images() if self.constraints else {}
        constraints = []
        for constraint in self.constraints:
            moved = constraint.polynomial.substituted(images)
            constraints.append(replace(constraint, polynomial=moved.times(1 / moved.largest_coefficient)))
        return Region(frame.inward(self.lower), frame.inward(self.upper), tuple(constraints))
