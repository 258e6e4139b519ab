"""A block-diagonal semidefinite program whose cliques repeat a few patterns.

Moment form, over y:

    minimise  offset + c'y   subject to   F_b(y) = F_b0 + sum_k y_k F_bk >= 0 for each block b,
                                          e_0 + E y = 0.

Its dual, the sum-of-squares form, over Z_b >= 0 and free multipliers m:

    maximise  offset - sum_b <F_b0, Z_b> - e_0'm   subject to   sum_b <F_bk, Z_b> + (E'm)_k = c_k.

y holds the shared moments, then each family's local moments, clique by clique. A clique sees the
vector of *slots* [1, shared moments, its own local moments]. The moments of every point of the
underlying problem lie in [-1, 1], which is what makes a safe bound possible.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from omloc.model.arrays import Floats, Ints

_LARGEST_KEPT = 64


def triangle(size: int) -> tuple[Ints, Ints]:
    """(i, j) of a block's stored entries: the upper triangle by columns, (0,0), (0,1), (1,1), (0,2), ..."""
    return (_kept_triangle if size <= _LARGEST_KEPT else _triangle)(size)


def _triangle(size: int) -> tuple[Ints, Ints]:
    j, i = np.tril_indices(size)
    i.flags.writeable = j.flags.writeable = False
    return i, j


_kept_triangle = cache(_triangle)


@dataclass(frozen=True, eq=False)
class Forms:
    """`height` affine forms per clique: form `rows[t]` has the term `values[clique, t] * slot[slots[t]]`.

    Terms are sorted by row and then slot, and no pair repeats. A value may be zero in some cliques.
    """

    height: int
    rows: Ints
    slots: Ints
    values: Floats

    @cached_property
    def by_slot(self) -> tuple[Ints, Ints, Ints]:
        """The terms in the order of their slots, where each slot's run starts, and those slots."""
        order = np.argsort(self.slots, kind="stable")
        slots = self.slots[order]
        starts = np.flatnonzero(slots != np.concatenate([[-1], slots[:-1]]))
        return order, starts, slots[starts]

    @classmethod
    def empty(cls, count: int) -> "Forms":
        return cls(0, np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros((count, 0)))


@dataclass(frozen=True, eq=False)
class Block:
    """One positive semidefinite matrix per clique. Its forms are the unscaled entries of `triangle(size)`."""

    size: int
    entries: Forms


@dataclass(frozen=True, eq=False)
class Family:
    """`count` cliques with one pattern and `local` moments each; `local` may be 0.

    `cost` has one form, summed over cliques. `equalities` vanish clique by clique; a form may be
    redundant or zero in some cliques. `coupling` has one form per coupling row of the program, and
    its sum over all cliques of all families vanishes.
    """

    count: int
    local: int
    cost: Forms
    blocks: tuple[Block, ...]
    equalities: Forms
    coupling: Forms


@dataclass(frozen=True)
class Sizes:
    """As in the paper: rows are moments; columns are squared block sizes plus equality multipliers."""

    rows: int
    cols: int
    nonzeros: int
    blocks: dict[int, int]

    @property
    def nonzero_percent(self) -> float:
        return 100 * self.nonzeros / max(self.rows * self.cols, 1)


@dataclass(frozen=True, eq=False)
class BlockProgram:
    """The largest cost coefficient is about 1; a large constant may sit in `offset`."""

    shared: int
    families: tuple[Family, ...]
    coupling_rows: int = 0
    offset: float = 0.0

    @property
    def moments(self) -> int:
        return self.shared + sum(family.count * family.local for family in self.families)

    def times(self, factor: float) -> "BlockProgram":
        """The same program with its objective multiplied."""
        families = tuple(
            replace(f, cost=replace(f.cost, values=f.cost.values * factor)) for f in self.families
        )
        return replace(self, families=families, offset=self.offset * factor)

    @property
    def sizes(self) -> Sizes:
        blocks: Counter[int] = Counter()
        cols, nonzeros = self.coupling_rows, 0
        for family in self.families:
            cols += family.count * family.equalities.height
            for forms in (family.equalities, family.coupling):
                nonzeros += int(np.count_nonzero(forms.values, axis=0) @ (forms.slots > 0))
            for block in family.blocks:
                blocks[block.size] += family.count
                cols += family.count * block.size**2
                i, j = triangle(block.size)
                copies = np.where(i == j, 1, 2)[block.entries.rows] * (block.entries.slots > 0)
                nonzeros += int(np.count_nonzero(block.entries.values, axis=0) @ copies)
        return Sizes(self.moments, cols, nonzeros, dict(sorted(blocks.items(), reverse=True)))


@dataclass(frozen=True)
class FamilyShape:
    """A family's size as predicted before it is built: upper estimates, per clique."""

    count: int
    shared: int
    local: int
    block_sizes: tuple[int, ...]
    equalities: int
    terms: int
