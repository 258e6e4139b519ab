"""The sparse moment relaxation of a polynomial program. Loops run over monomials, never over points."""

from dataclasses import dataclass, replace

import numpy as np

from omloc.conic.program import Block, BlockProgram, Family, Forms, triangle
from omloc.model.arrays import EPS, Floats, Ints
from omloc.model.expressions.polynomial import Monomial
from omloc.relaxation.algebra import Poly, monomials, product
from omloc.relaxation.chordal import Sparsity
from omloc.relaxation.lifted import Cliques, Inequality, Lifted
from omloc.relaxation.quotient import Quotient

_LOCAL = 2**40
"""Added to a local slot's number until the count of shared moments is known."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The problem's objective is `scale` times the program's, give or take `rounding`.

    `shared` gives the place of each shared monomial among the moments.
    """

    program: BlockProgram
    order: int
    scale: float
    rounding: float
    shared: dict[Monomial, int]
    sparsity: Sparsity | None


def inequalities_of(cliques: Cliques) -> list[Inequality]:
    """The moment matrix is the localising matrix of 1. The paper has none for the shared variables alone."""
    families = cliques.program.families
    if cliques.program.printed and cliques is families[0] and len(families) > 1:
        return cliques.inequalities
    return [Inequality([[Poly.of(1.0)]]), *cliques.inequalities]


def basis_degree(inequality: Inequality, order: int) -> int:
    return order - (inequality.degree + 1) // 2 if inequality.localised else 0


def coupling_monomials(lifted: Lifted) -> dict[object, list[Monomial]]:
    """Per key, the multipliers of its rows. The paper's one row is multiplied by 1 alone."""
    rows: dict[object, list[Monomial]] = {}
    for key in dict.fromkeys(key for cliques in lifted.families for key in cliques.couplings):
        users = [cliques for cliques in lifted.families if key in cliques.couplings]
        common = lifted.shared.intersection(*(cliques.basis_variables for cliques in users))
        polys = [cliques.couplings[key] for cliques in users]
        plain = lifted.printed or any(poly.variables & lifted.linear for poly in polys)
        rows[key] = monomials(common, 0 if plain else 2 * lifted.order - max(1, *(p.degree for p in polys)))
    for cliques in lifted.families:
        if cliques.alternatives:
            rows[id(cliques)] = monomials(lifted.shared & cliques.basis_variables, 2 * lifted.order)
    return rows


def build(lifted: Lifted, reduce: bool = True) -> Relaxation:
    shared: dict[Monomial, int] = {}
    couplings = coupling_monomials(lifted)
    families = [_FamilyBuilder(cliques, shared, reduce).family(couplings) for cliques in lifted.families]
    costs = [family.cost for family in families]
    root, *others = (float(np.abs(cost.values[:, cost.slots > 0]).max(initial=0)) for cost in costs)
    # The root's k t is as large as k cliques together, so it sets the unit only where they cost nothing.
    scale = max(others, default=0.0) or root or 1.0
    program = BlockProgram(
        len(shared),
        tuple(_finished(family, len(shared), scale) for family in families),
        sum(map(len, couplings.values())),
        sum(float(cost.values[:, cost.slots == 0].sum()) for cost in costs) / scale,
    )
    rounding = 32 * EPS * sum(float(np.abs(cost.values).sum()) for cost in costs)
    return Relaxation(program, lifted.order, scale, rounding, shared, lifted.sparsity)


def _finished(family: Family, shared: int, scale: float) -> Family:
    def renumbered(forms: Forms) -> Forms:
        return replace(
            forms, slots=np.where(forms.slots >= _LOCAL, forms.slots - _LOCAL + 1 + shared, forms.slots)
        )

    cost, varying = family.cost, family.cost.slots > 0
    return replace(
        family,
        cost=renumbered(Forms(1, cost.rows[varying], cost.slots[varying], cost.values[:, varying] / scale)),
        blocks=tuple(Block(block.size, renumbered(block.entries)) for block in family.blocks),
        equalities=renumbered(family.equalities),
        coupling=renumbered(family.coupling),
    )


class _FamilyBuilder:
    def __init__(self, cliques: Cliques, shared: dict[Monomial, int], reduce: bool) -> None:
        self._cliques, self._lifted, self._shared = cliques, cliques.program, shared
        self._quotient, self._reduce = Quotient(cliques, reduce), reduce
        self._local: dict[Monomial, int] = {}

    def family(self, couplings: dict[object, list[Monomial]]) -> Family:
        cliques, quotient = self._cliques, self._quotient
        blocks = tuple(
            self._block(each) for each in inequalities_of(cliques) if not (each.implied and self._reduce)
        )
        rows = [self._linearised(poly) for poly in quotient.multiples(2 * self._lifted.order)]
        if cliques.count > 1:
            # A row of shared moments alone comes from the region, and the root clique already has it.
            rows = [row for row in rows if max(row, default=0) >= _LOCAL]
        coupling = [self._coupling_row(key, m) for key, multipliers in couplings.items() for m in multipliers]
        cost = self._forms([self._linearised(quotient.times(cliques.cost, ()))])
        return Family(cliques.count, len(self._local), cost, blocks, self._forms(rows), self._forms(coupling))

    def _shared_slot(self, monomial: Monomial) -> int:
        return 1 + self._shared.setdefault(monomial, len(self._shared)) if monomial else 0

    def _slot(self, monomial: Monomial) -> int:
        if self._lifted.shared.issuperset(monomial) and not self._cliques.alternatives:
            return self._shared_slot(monomial)
        return _LOCAL + self._local.setdefault(monomial, len(self._local))

    def _linearised(self, poly: Poly) -> dict[int, Floats]:
        return {self._slot(monomial): coefficient for monomial, coefficient in poly.terms.items()}

    def _coupling_row(self, key: object, monomial: Monomial) -> dict[int, Floats]:
        cliques = self._cliques
        if key == id(cliques):
            return {
                self._slot(monomial): np.ones(1),
                self._shared_slot(monomial): np.full(1, -1 / cliques.count),
            }
        if key in cliques.couplings:
            return self._linearised(self._quotient.times(cliques.couplings[key], monomial))
        return {}

    def _forms(self, rows: list[dict[int, Floats]]) -> Forms:
        terms = [(row, slot, form[slot]) for row, form in enumerate(rows) for slot in sorted(form)]
        values = np.empty((len(terms), self._cliques.count))
        for index, term in enumerate(terms):
            values[index] = term[2]
        used = values.any(axis=1)
        indices = np.array([term[:2] for term in terms], dtype=np.int64).reshape(-1, 2)[used]
        return Forms(len(rows), indices[:, 0], indices[:, 1], values[used].T)

    def _block(self, inequality: Inequality) -> Block:
        """L(G x b b'). Equal entries, of which a Hankel pattern has many, are worked out once."""
        basis, matrix = self._quotient.basis(basis_degree(inequality, self._lifted.order)), inequality.matrix
        if len(basis) == len(matrix) == 1 and not inequality.dependent:
            return Block(1, self._forms([self._linearised(self._quotient.times(matrix[0][0], ()))]))
        products: dict[Monomial, int] = {}
        product_at = np.array(
            [[products.setdefault(product(a, b), len(products)) for b in basis] for a in basis]
        )
        kept = np.ones((len(matrix), len(basis)), dtype=bool)
        for row, variable in inequality.dependent:
            kept[row] &= [variable not in monomial for monomial in basis]
        size, lines = int(kept.sum()), np.argwhere(kept)
        (p, i), (q, j) = (lines[index].T for index in triangle(size))
        distinct = self._forms(
            [
                self._linearised(self._quotient.times(matrix[row][column], monomial))
                for row, column in zip(*triangle(len(matrix)), strict=True)
                for monomial in products
            ]
        )
        return Block(size, _repeated(distinct, (q * (q + 1) // 2 + p) * len(products) + product_at[i, j]))


def _repeated(forms: Forms, chosen: Ints) -> Forms:
    """The forms `chosen[0]`, `chosen[1]`, ..."""
    starts = np.searchsorted(forms.rows, np.arange(forms.height + 1))
    lengths = np.diff(starts)[chosen]
    terms = np.repeat(starts[chosen] - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    return Forms(
        len(chosen), np.repeat(np.arange(len(chosen)), lengths), forms.slots[terms], forms.values[:, terms]
    )
