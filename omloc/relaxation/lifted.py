"""A polynomial program with cliques, which the lifts fill in and the moment builder reads.

Every variable is created with a range that holds at some optimum, and stands for an affine image
of [-1, 1]. A *linear* variable stays out of the moment matrices: its moments are its products with
monomials of the others, which at order 1 is its first moment alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from omloc.model.arrays import EPS
from omloc.model.expressions.polynomial import Monomial
from omloc.relaxation.algebra import Coefficient, Poly
from omloc.relaxation.chordal import Sparsity

Matrix = Sequence[Sequence[Poly]]

_PAD = 1e-10
_LEAST_LEAD = 1e-3


def middle_and_half(low: Coefficient, high: Coefficient) -> tuple[Coefficient, Coefficient]:
    """Rounded so that middle - half .. middle + half covers low .. high."""
    middle = (low + high) / 2
    above, below = high - middle, middle - low
    exact = (
        (middle + above == high)
        & (high - above == middle)
        & (middle - below == low)
        & (low + below == middle)
    )
    return middle, np.maximum(above, below) * (1 + 2 * EPS * np.logical_not(exact))


@dataclass(frozen=True)
class Inequality:
    """matrix >= 0; a scalar constraint is 1x1. Unless `localised`, it binds the first moments only.

    A block without an interior stalls interior-point solvers, so a reduced program leaves out what is
    `implied`, and for each (row, variable) of `dependent` that row's monomials with that variable.
    """

    matrix: Matrix
    localised: bool = True
    implied: bool = False
    dependent: tuple[tuple[int, int], ...] = ()

    @property
    def degree(self) -> int:
        return max(entry.degree for row in self.matrix for entry in row)


@dataclass(frozen=True)
class Equality:
    """poly == 0. With a `lead`, that monomial can be rewritten in terms of the rest."""

    poly: Poly
    lead: Monomial | None = None


@dataclass
class Lifted:
    """`printed` asks for the paper's formulation. With `exact_at_first_order`, no cone needs localising.

    Without a `sparsity`, all coordinates are in one clique.
    """

    order: int
    printed: bool
    exact_at_first_order: bool
    sparsity: Sparsity | None = None
    families: list["Cliques"] = field(default_factory=list)
    shared: set[int] = field(default_factory=set)
    linear: set[int] = field(default_factory=set)
    variables: int = 0

    def new_variable(self, low: Coefficient, high: Coefficient, linear: bool, pad: bool = True) -> Poly:
        # Without the pad, rounding could leave an equality unsolvable over a range of width zero.
        middle, half = middle_and_half(low, high)
        half = half + (_PAD * (np.abs(low) + np.abs(high)) + 1e-100 if pad else 0.0)
        self.variables += 1
        if linear:
            self.linear.add(self.variables - 1)
        return Poly({(): middle, (self.variables - 1,): half})

    def shared_variable(self, low: float, high: float, linear: bool = False, pad: bool = True) -> Poly:
        self.shared.add(self.variables)
        return self.new_variable(low, high, linear, pad)

    def cliques(self, count: int, shared: Sequence[Poly], alternatives: bool = False) -> "Cliques":
        self.families.append(Cliques(self, count, list(shared), alternatives))
        return self.families[-1]

    @property
    def least_order(self) -> int:
        return max((family.degree + 1) // 2 for family in self.families) or 1


@dataclass
class Cliques:
    """`count` cliques with one pattern. `members` are their variables, the shared ones first.

    Of `alternatives` only one needs to hold: each has a measure of its own, and their masses add up to 1.
    """

    program: Lifted
    count: int
    members: list[Poly]
    alternatives: bool = False
    inequalities: list[Inequality] = field(default_factory=list)
    equalities: list[Equality] = field(default_factory=list)
    couplings: dict[object, Poly] = field(default_factory=dict)
    cost: Poly = field(default_factory=lambda: Poly({}))

    @property
    def basis_variables(self) -> set[int]:
        return {index for member in self.members for index in member.variables} - self.program.linear

    @property
    def degree(self) -> int:
        polys = [self.cost, *self.couplings.values(), *(equality.poly for equality in self.equalities)]
        return max([poly.degree for poly in polys] + [inequality.degree for inequality in self.inequalities])

    def variable(
        self, low: Coefficient, high: Coefficient, linear: bool = False, confined: bool = True
    ) -> Poly:
        """Unless `confined`, other constraints must keep it bounded."""
        self.members.append(self.program.new_variable(low, high, linear))
        if confined and not self.program.printed:
            self.confine(self.members[-1])
        return self.members[-1]

    def shared_variable(self, low: float, high: float) -> Poly:
        """One that other cliques may take too. It is confined here."""
        self.members.append(variable := self.program.shared_variable(low, high))
        self.confine(variable)
        return variable

    def binary(self) -> Poly:
        self.members.append(self.program.new_variable(0.0, 1.0, linear=False, pad=False))
        choice = self.members[-1]
        self.equate(choice * (choice - 1), lead=choice**2)
        return choice

    def confine(self, variable: Poly) -> None:
        """(variable - low)(high - variable) >= 0, or each factor for a linear variable."""
        (index,) = variable.variables
        unit = Poly({(index,): 1.0})
        for side in (1 + unit, 1 - unit) if index in self.program.linear else (1 - unit**2,):
            self.inequalities.append(self._inequality([[side]]))

    def require(self, poly: Poly) -> None:
        """poly >= 0."""
        poly = poly.pruned()
        if not self.program.printed:
            # What the ranges already imply is left out, since it may leave no interior, as in 0 >= 0.
            needed = poly.range[0] < 0
            if not np.any(needed):
                return
            poly = poly * needed + np.logical_not(needed) * 1.0
        self.inequalities.append(self._inequality([[poly]]))

    def restate(self, poly: Poly) -> None:
        """poly >= 0 as the paper prints it, although the equalities imply it."""
        self.inequalities.append(replace(self._inequality([[poly]]), implied=True))

    def require_semidefinite(self, matrix: Matrix, dependent: Sequence[tuple[int, Poly]] = ()) -> None:
        """For each (row, variable), the equalities give the matrix a null vector with that entry."""
        rows = tuple((row, min(variable.variables)) for row, variable in dependent)
        localised = not self.program.exact_at_first_order
        self.inequalities.append(Inequality(self._inequality(matrix).matrix, localised, dependent=rows))

    def _inequality(self, matrix: Matrix) -> Inequality:
        entries = [entry for row in matrix for entry in row]
        size = np.max(np.broadcast_arrays(*(entry.size for entry in entries)), axis=0)
        scaled = [[(entry * (1 / np.where(size > 0, size, 1.0))).pruned() for entry in row] for row in matrix]
        linear = any(entry.variables & self.program.linear for entry in entries)
        return Inequality(scaled, not (linear and self.program.exact_at_first_order))

    def equate(self, poly: Poly, lead: Poly | None = None) -> None:
        """poly == 0. `lead` names a term of top degree to rewrite, unless that would lose digits."""
        size = poly.size
        poly = (poly * (1 / np.where(size > 0, size, 1.0))).pruned()
        monomial = None if lead is None else max(lead.terms, key=len)
        if monomial is not None and np.min(np.abs(poly.terms.get(monomial, 0.0))) < _LEAST_LEAD:
            monomial = None
        if poly.terms:
            self.equalities.append(Equality(poly, monomial))

    def couple(self, key: object, poly: Poly) -> None:
        """Adds `poly` to a sum, over all cliques of all families that use this key, which is zero."""
        self.couplings[key] = (poly + self.couplings.get(key, Poly({}))).pruned()

    def minimise(self, poly: Poly) -> None:
        """Adds `poly` to the objective, once per clique."""
        self.cost += poly.pruned()
