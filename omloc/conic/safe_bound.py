"""A lower bound that holds however badly the solver ended.

For Z >= 0, any multipliers m, and the moments y of a feasible point,

    c'y >= c'y - <Z, F(y)> - m'(e_0 + E y) = -<Z, F_0> - m'e_0 + residual'y,

and no moment is larger than 1 in size. So the dual objective less |residual|_1 is a bound.
"""

from dataclasses import replace

import numpy as np

from omloc.conic.program import Block, BlockProgram, Forms, triangle
from omloc.conic.solution import Duals
from omloc.model.arrays import EPS, Floats, Ints


def safe_bound(program: BlockProgram, duals: Duals | None) -> float:
    """inf if the duals prove that there is no feasible point."""
    costs = _Sums(program)
    costs.add_costs()
    plain = program.offset + costs.least()
    if duals is None or not _is_finite(duals):
        return plain
    sums = _priced(program, duals)
    if sums.least() > 0:
        return np.inf
    sums.add_costs()
    return max(plain, program.offset + sums.least())


def safe_minorant(program: BlockProgram, duals: Duals | None, kept: Ints) -> tuple[float, Floats] | None:
    """(c, g) such that every feasible point costs at least c + g'y[kept], for some shared moments `kept`.

    The bound discards <Z, F(y)>. Here the part of it that depends on those moments alone is given back.
    """
    if duals is None or not _is_finite(duals):
        return None
    families = []
    for family, part in zip(program.families, duals.families, strict=True):
        blocks = zip(family.blocks, part.blocks, strict=True)
        families.append(replace(part, blocks=tuple(_beyond(*each, 1 + kept) for each in blocks)))
    sums = _priced(program, replace(duals, families=tuple(families)))
    sums.add_costs()
    slopes = sums.take(1 + kept)
    return program.offset + sums.least(), slopes


def _priced(program: BlockProgram, duals: Duals) -> "_Sums":
    """-<Z, F(y)> - m'(e_0 + E y), which is at most zero at a feasible point."""
    sums = _Sums(program)
    for index, (family, part) in enumerate(zip(program.families, duals.families, strict=True)):
        sums.add(index, family.equalities, -part.equalities)
        sums.add(index, family.coupling, -duals.coupling[None])
        for block, entries in zip(family.blocks, part.blocks, strict=True):
            sums.add(index, block.entries, -_projected(entries, block.size))
    return sums


def _beyond(block: Block, entries: Floats, slots: Ints) -> Floats:
    """The dual block less its Schur complement on the rows that hold only these slots. Any Z is safe."""
    (i, j), forms = triangle(block.size), block.entries
    foreign = np.zeros((block.size, block.size), dtype=bool)
    rows = forms.rows[(forms.slots > 0) & (forms.slots[:, None] != slots).all(axis=1)]
    foreign[i[rows], j[rows]] = True
    own = ~foreign.diagonal()
    if not own.any() or foreign[own][:, own].any():
        return entries
    if own.all():
        return np.zeros_like(entries)
    matrices = np.zeros((len(entries), block.size, block.size))
    matrices[:, i, j] = matrices[:, j, i] = entries
    columns = matrices[:, :, ~own]
    inverse = np.linalg.pinv(columns[:, ~own], 1e-12, hermitian=True)
    return (columns @ inverse @ columns.transpose(0, 2, 1))[:, i, j]


def _is_finite(duals: Duals) -> bool:
    parts = [duals.coupling, *(array for part in duals.families for array in (part.equalities, *part.blocks))]
    return all((np.abs(array) < 1e150).all() for array in parts)


def _projected(entries: Floats, size: int) -> Floats:
    """The nearest positive semidefinite matrices, with each off-diagonal entry counted twice."""
    if size == 1:
        return np.maximum(entries, 0)
    i, j = triangle(size)
    matrices = np.zeros((len(entries), size, size))
    matrices[:, i, j] = matrices[:, j, i] = entries
    values, vectors = np.linalg.eigh(matrices)
    # The lift keeps the rebuilt matrix semidefinite in spite of rounding.
    values = np.maximum(values, 0) + size * EPS * np.abs(values).max(axis=1, keepdims=True)
    return ((vectors * values[:, None]) @ vectors.transpose(0, 2, 1))[:, i, j] * np.where(i == j, 1, 2)


class _Sums:
    """An affine function of the moments, summed from weighted forms."""

    def __init__(self, program: BlockProgram) -> None:
        self._families = program.families
        self._shared, self._magnitude = np.zeros(1 + program.shared), 0.0
        self._local = [np.zeros((family.count, family.local)) for family in program.families]

    def add(self, family: int, forms: Forms, weights: Floats) -> None:
        if not len(forms.slots):
            return
        order, starts, slots = forms.by_slot
        terms = forms.values[:, order] * weights[:, forms.rows[order]]
        sums = np.add.reduceat(terms, starts, axis=1)
        shared = slots < len(self._shared)
        self._shared[slots[shared]] += np.ascontiguousarray(sums[:, shared].T).sum(axis=1)
        self._local[family][:, slots[~shared] - len(self._shared)] += sums[:, ~shared]
        self._magnitude += float(np.abs(terms).sum())

    def add_costs(self) -> None:
        for index, family in enumerate(self._families):
            self.add(index, family.cost, np.ones((family.count, 1)))

    def take(self, slots: Ints) -> Floats:
        """Removes the terms in these shared slots, and returns their coefficients."""
        taken, self._shared[slots] = self._shared[slots], 0.0
        return taken

    def least(self) -> float:
        """Its minimum over moments in [-1, 1], less an allowance for rounding."""
        slopes = np.abs(self._shared[1:]).sum() + sum(np.abs(local).sum() for local in self._local)
        return float(self._shared[0] - slopes - 8 * EPS * self._magnitude)
