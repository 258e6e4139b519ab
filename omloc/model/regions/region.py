"""Where the facility may go: a box, cut by polynomial constraints and by fences."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from omloc.model.arrays import EPS, Bools, Floats
from omloc.model.expressions.enclosure import ranges
from omloc.model.expressions.expansion import QUICK_WORK, conditioned, expanded, expansion_size
from omloc.model.expressions.expression import Expression
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.expressions.tape import Reading, Tape
from omloc.model.frame import Frame
from omloc.model.regions.fence import Fence

_NEAR = 64 * EPS
"""How far a position may be from a constraint, as a share of its coordinates: few floats lie on a curve."""
_MOST_TO_ELIMINATE = 30


@dataclass(frozen=True, eq=False)
class Constraint:
    """expression >= 0, or == 0."""

    expression: Expression
    equality: bool
    text: str

    @cached_property
    def polynomial(self) -> Polynomial | None:
        """Multiplied out, unless that would take long."""
        return expanded(self.expression) if expansion_size(self.expression)[1] <= QUICK_WORK else None

    @cached_property
    def curvatures(self) -> tuple[list[int], Floats, Floats] | None:
        """Of a quadratic: its variables, and the eigenvalues and axes of its second-order part in them."""
        if self.expression.degree != 2 or self.polynomial is None:
            return None
        used = sorted(self.expression.variables)
        return used, *np.linalg.eigh(self.polynomial.quadratic_form(used[-1] + 1)[0][np.ix_(used, used)])

    @property
    def is_convex(self) -> bool:
        """True for linear constraints, and for quadratic inequalities that are surely concave."""
        if self.expression.degree <= 1:
            return True
        if self.equality or self.curvatures is None:
            return False
        sizes = self.curvatures[1]
        return bool(sizes[-1] < 4 * len(sizes) * EPS * sizes[0]) or _falls_everywhere(self.polynomial)


def _falls_everywhere(quadratic: Polynomial | None) -> bool:
    """Whether its second-order part is negative semidefinite, by elimination in fractions."""
    assert quadratic is not None
    form = {monomial: c for monomial, c in quadratic.terms.items() if len(monomial) == 2}
    while form:
        pivot = min(form)[0]
        square = form.pop((pivot, pivot), 0)
        row = {j: form.pop((i, j)) for i, j in list(form) if i == pivot}
        if square >= 0 or len(row) > _MOST_TO_ELIMINATE:
            return False
        for i, a in row.items():
            for j, b in row.items():
                form[min(i, j), max(i, j)] = form.get((min(i, j), max(i, j)), 0) - a * b / (4 * square)
        form = {monomial: c for monomial, c in form.items() if c}
    return True


@lru_cache(maxsize=16)
def _tape(constraints: tuple[Constraint, ...]) -> Tape:
    return Tape([constraint.expression for constraint in constraints])


@dataclass(frozen=True, eq=False)
class Region:
    """`lower` and `upper` are (d,), may be infinite, and may be equal.

    Near the origin, coordinates count as no smaller than `grain` in the test of feasibility.
    """

    lower: Floats
    upper: Floats
    constraints: tuple[Constraint, ...] = ()
    grain: float = 0.0
    fences: tuple[Fence, ...] = ()

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def has_finite_box(self) -> bool:
        return bool(np.isfinite(self.lower).all() and np.isfinite(self.upper).all())

    @property
    def is_cut(self) -> bool:
        """Whether it is anything but its box."""
        return bool(self.constraints or self.fences)

    @property
    def texts(self) -> list[str]:
        return list(
            dict.fromkeys(limit.text for limits in (self.fences, self.constraints) for limit in limits)
        )

    @property
    def is_everywhere(self) -> bool:
        return not (self.is_cut or np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    @cached_property
    def is_convex(self) -> bool:
        return not self.fences and all(constraint.is_convex for constraint in self.constraints)

    @cached_property
    def equalities(self) -> Bools:
        return np.array([constraint.equality for constraint in self.constraints], dtype=bool)

    @cached_property
    def tape(self) -> Tape:
        return _tape(self.constraints)

    def within(self, lower: Floats, upper: Floats) -> "Region":
        return replace(self, lower=np.maximum(self.lower, lower), upper=np.minimum(self.upper, upper))

    def _allowances(self, reading: Reading, points: Floats) -> Floats:
        """(..., m): by how much each constraint changes within the distance that is allowed."""
        return _NEAR * (np.abs(reading.slopes) @ np.maximum(np.abs(points), self.grain)[..., None])[..., 0]

    @np.errstate(all="ignore")
    def read(self, x: Floats) -> Reading:
        """The constraints at one position, in exact arithmetic where rounding could hide a miss."""
        if not self.constraints:
            return Reading(np.zeros(0), np.zeros((0, len(x))), np.zeros(0))
        reading = self.tape.read(x)
        doubtful = (np.abs(reading.values) <= 4 * reading.noise) & (
            4 * reading.noise > self._allowances(reading, x)
        )
        self.tape.settle(reading, np.flatnonzero(doubtful), x)
        return reading

    @np.errstate(all="ignore")
    def meets(self, reading: Reading, points: Floats) -> Bools:
        """(..., m): whether each constraint holds, or does so within a few units in the last place."""
        misses = np.where(self.equalities, np.abs(reading.values), -reading.values) + reading.noise
        return (misses <= 0) | (misses - self._allowances(reading, points) <= 0) & np.isfinite(
            reading.slopes
        ).all(axis=-1)

    def contains(self, points: Floats) -> Bools:
        """(..., d) -> (...)."""
        inside = np.asarray(((points >= self.lower) & (points <= self.upper)).all(axis=-1))
        for fence in self.fences:
            if inside.any():
                inside[inside] = fence.contains(points[inside])
        if not self.constraints or not inside.any():
            return inside
        if points.ndim == 1:
            return np.asarray(self.meets(self.read(points), points).all())
        chosen = points[inside]
        parts = [chosen[part] for part in self.tape.chunks(len(chosen))]
        inside[inside] = np.concatenate(
            [self.meets(self.tape.read(part), part).all(axis=1) for part in parts]
        )
        return inside

    def may_meet(self, lower: Floats, upper: Floats) -> Bools:
        """False for the finite boxes (..., d) in which some constraint or fence fails throughout."""
        possible = np.ones(lower.shape[:-1], dtype=bool)
        for fence in self.fences:
            if possible.any():
                possible[possible] = fence.may_meet(lower[possible], upper[possible])
        if not self.constraints or not possible.any():
            return possible
        low, high = ranges(self.tape, lower, upper)
        return np.asarray(possible & ~((high < 0) | (self.equalities & (low > 0))).any(axis=-1))

    def inward(self, frame: Frame, grain: float) -> "Region":
        """The same set in the frame's coordinates. Its box is rounded outward."""
        if convex := [fence for fence in self.fences if fence.sides]:
            return self._with_sides(convex).inward(frame, grain)
        if self.is_everywhere:
            return Region(self.lower, self.upper, grain=grain)
        images = frame.coordinate_images() if self.constraints else {}
        moved = (
            replace(c, expression=c.expression.substituted(images).normalised()[1]) for c in self.constraints
        )
        lower, upper = frame.inward(self.lower), frame.inward(self.upper)
        wide = lower < upper
        lower = np.where(wide & frame.rounds(self.lower), np.nextafter(lower, -np.inf), lower)
        upper = np.where(wide & frame.rounds(self.upper), np.nextafter(upper, np.inf), upper)
        return Region(lower, upper, tuple(moved), grain, tuple(fence.inward(frame) for fence in self.fences))

    def _with_sides(self, fences: list[Fence]) -> "Region":
        """As constraints, these fences suit the convex methods and the relaxation."""
        sides = (side for fence in fences for side in fence.sides)
        others = tuple(fence for fence in self.fences if fence not in fences)
        return replace(self.fenced_in() or self, constraints=(*self.constraints, *sides), fences=others)

    def fenced_in(self) -> "Region | None":
        """In the box that the fences leave, or None if they leave nothing."""
        lower, upper = self.lower, self.upper
        for fence in self.fences:
            if fence.keeps_in:
                lower, upper = fence.narrowed(lower, upper)
            if (lower > upper).any():
                return None
        return self.within(lower, upper)

    def conditioned(self) -> "Region":
        """With each constraint in the form that rounds least on the finite box."""
        forms = [(c, conditioned(c.expression, self.lower, self.upper)) for c in self.constraints]
        if all(form is c.expression for c, form in forms):
            return self
        return replace(
            self, constraints=tuple(replace(c, expression=form.normalised()[1]) for c, form in forms)
        )
