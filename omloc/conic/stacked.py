"""A block program as one sparse matrix, for solvers and files that know nothing of cliques."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from omloc.conic.program import BlockProgram, Forms, triangle
from omloc.conic.solution import Duals, FamilyDuals
from omloc.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Stacked:
    """Row r is the form `constants[r] + sum of values * y[columns]` over the terms with `rows == r`.

    The first `equalities` rows vanish: coupling rows, then each family's own. The rest are the blocks'
    entries, unscaled, smallest blocks first; `groups` lists (size, how many). Terms may repeat.
    """

    program: BlockProgram
    cost: Floats
    rows: Ints
    columns: Ints
    values: Floats
    constants: Floats
    equalities: int
    groups: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, program: BlockProgram) -> "Stacked":
        firsts = program.shared + np.cumsum(
            [0, *(family.count * family.local for family in program.families)]
        )

        def terms(index: int, forms: Forms, first_row: int, stride: int) -> tuple[Ints, Ints, Floats]:
            """Column -1 stands for the constant."""
            family, used = program.families[index], forms.values != 0
            cliques, local = np.arange(family.count)[:, None], forms.slots > program.shared
            columns = forms.slots - 1 + local * (firsts[index] - program.shared + cliques * family.local)
            return (first_row + cliques * stride + forms.rows)[used], columns[used], forms.values[used]

        parts = [terms(index, family.coupling, 0, 0) for index, family in enumerate(program.families)]
        cost, height = np.zeros(program.moments + 1), program.coupling_rows
        for index, family in enumerate(program.families):
            np.add.at(cost, *terms(index, family.cost, 0, 0)[1:])
            parts.append(terms(index, family.equalities, height, family.equalities.height))
            height += family.count * family.equalities.height
        equalities, groups = height, dict[int, int]()
        for size, index, place in _blocks_by_size(program):
            family = program.families[index]
            entries = family.blocks[place].entries
            parts.append(terms(index, entries, height, entries.height))
            height += family.count * entries.height
            groups[size] = groups.get(size, 0) + family.count
        rows, columns, values = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        fixed = columns < 0
        constants = np.bincount(rows[fixed], values[fixed], minlength=height).astype(float)
        rows, columns, values = rows[~fixed], columns[~fixed], values[~fixed]
        return cls(program, cost[:-1], rows, columns, values, constants, equalities, tuple(groups.items()))

    def positions(self) -> tuple[Ints, Ints, Ints]:
        """(block, i, j) for each row after the equalities, with i <= j."""
        parts, first = [], 0
        for size, count in self.groups:
            i, j = triangle(size)
            parts.append((np.repeat(first + np.arange(count), len(i)), np.tile(i, count), np.tile(j, count)))
            first += count
        blocks, rows, columns = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        return blocks, rows, columns

    @property
    def off_diagonal(self) -> Bools:
        """For every row."""
        _, i, j = self.positions()
        return np.concatenate([np.zeros(self.equalities, dtype=bool), i != j])

    def matrix(self, row_factors: Floats) -> Any:
        """The terms as a SciPy CSC matrix, each row times its factor."""
        from scipy.sparse import csc_matrix

        shape = len(self.constants), len(self.cost)
        return csc_matrix((self.values * row_factors[self.rows], (self.rows, self.columns)), shape=shape)

    def duals(self, stacked: Floats) -> Duals:
        """From one multiplier or unscaled matrix entry per row."""
        program, start = self.program, self.program.coupling_rows

        def take(count: int, height: int) -> Floats:
            nonlocal start
            start += count * height
            return stacked[start - count * height : start].reshape(count, height)

        equalities = [take(family.count, family.equalities.height) for family in program.families]
        blocks = {
            (index, place): take(program.families[index].count, size * (size + 1) // 2)
            for size, index, place in _blocks_by_size(program)
        }
        families = tuple(
            FamilyDuals(tuple(blocks[index, place] for place in range(len(family.blocks))), equalities[index])
            for index, family in enumerate(program.families)
        )
        return Duals(families, stacked[: program.coupling_rows])


def _blocks_by_size(program: BlockProgram) -> list[tuple[int, int, int]]:
    families = enumerate(program.families)
    return sorted((block.size, index, place) for index, f in families for place, block in enumerate(f.blocks))
