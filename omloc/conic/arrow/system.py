"""The iterate of all families, and the operations on it that the method is made of."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from omloc.conic.arrow import kernels
from omloc.conic.arrow.border import factorised
from omloc.conic.arrow.kernels import Scratch, State
from omloc.conic.arrow.lanes import LANES, packs
from omloc.conic.arrow.layout import lay_out, unpacked
from omloc.conic.program import BlockProgram, Family, triangle
from omloc.conic.solution import Duals, FamilyDuals
from omloc.model.arrays import Floats, Ints
from omloc.model.budget import Budget

_MOST_BORDERED = 3000
_MOST_REFINEMENTS = 3
_ONES = np.ones(LANES)
_LEAST_WORK_PER_THREAD = 200_000
"""In packs of Newton-matrix entries; less than this is done before another thread would have started."""
_WORK_BETWEEN_CHECKS = 1_000_000


@dataclass(frozen=True)
class Measures:
    """`product` is <S, Z>. A miss is a sum of absolute residuals; `bound` is the dual value less its miss."""

    product: float
    value: float
    bound: float
    primal_miss: float


class _Part:
    """One family, with its packs shared out among the threads."""

    def __init__(self, program: BlockProgram, family: Family, place: int | None, threads: int) -> None:
        self.family = family
        self.pattern, self.data = lay_out(program, family, place)
        count, size, inner = len(self.data.mask), self.pattern.unknowns, self.pattern.inner
        length, border = int(self.pattern.matrix_start[-1]), size - inner
        lengths = [size + 1] * 4 + [length] * 6 + [inner * (inner + 1) // 2 + border * inner, 1]
        self.state = State(*(packs(count, each) for each in lengths))
        self.state.vector[:, -1] = 1
        threads = max(min(threads, count, count * size**2 // _LEAST_WORK_PER_THREAD), 1)
        self.stride = max(_WORK_BETWEEN_CHECKS // (size + 1) ** 2, 1)
        ends = np.linspace(0, count, threads + 1).astype(int).tolist()
        work = int(self.pattern.sizes.max(initial=0)) ** 2 + size + 1
        shapes = (
            (1, (size + 1) * (size + 2) // 2),
            (3, work),
            (1, border * (border + 1) // 2),
            (1, border),
            (1, 8),
        )
        self.shares = [
            (Scratch(*(packs(*shape) for shape in shapes)), *span)
            for span in zip(ends, ends[1:], strict=False)
        ]
        self.border = self.pattern.border.astype(int)
        j, i = triangle(border)
        self.border_entries = (
            np.maximum(self.border[i], self.border[j]),
            np.minimum(self.border[i], self.border[j]),
        )

    def diagonal(self) -> Ints:
        blocks = zip(self.pattern.matrix_start.tolist(), self.pattern.sizes.tolist(), strict=False)
        return np.array([start + k * (size + 1) for start, size in blocks for k in range(size)], dtype=int)

    def take(self, name: str) -> Floats:
        """Empties one of the threads' accumulators, and returns its sum over threads and lanes."""
        accumulators = [getattr(scratch, name)[0] for scratch, _, _ in self.shares]
        total = reduce(np.add, [lanes.dot(_ONES) for lanes in accumulators])
        for lanes in accumulators:
            lanes.fill(0)
        return total


class System:
    """The border holds the shared moments, the coupling rows' multipliers, and lone cliques' unknowns."""

    def __init__(self, program: BlockProgram, pool: Executor, budget: Budget) -> None:
        self.program, self._pool, self._budget, self._parts = program, pool, budget, []
        is_moment = [True] * program.shared + [False] * program.coupling_rows
        for family in program.families:
            place, height = None, family.equalities.height
            # LAPACK does more for a lone clique than seven idle lanes.
            if family.count == 1 and (
                family.local == 0 or len(is_moment) + family.local + height <= _MOST_BORDERED
            ):
                place = len(is_moment)
                is_moment += [True] * family.local + [False] * height
            self._parts.append(_Part(program, family, place, budget.threads))
        self._is_moment = np.array(is_moment)
        self.border, self._border_change = np.zeros(len(is_moment)), np.zeros(len(is_moment))
        self.degree = sum(family.count * block.size for family in program.families for block in family.blocks)

    @property
    def shared_moments(self) -> Floats:
        return self.border[: self.program.shared].copy()

    def start(self, slack: float, dual: float) -> None:
        for part in self._parts:
            part.state.slack[:, part.diagonal()], part.state.dual[:, part.diagonal()] = slack, dual

    def _run(self, step: Callable[..., Any], *arguments: Any) -> list[Any]:
        def run_share(part: _Part, scratch: Scratch, first: int, last: int) -> list[Any]:
            answers = []
            for start in range(first, last, part.stride):
                if start > first and self._budget.spent:
                    raise TimeoutError
                span = start, min(start + part.stride, last)
                answers.append(step(part.pattern, part.data, part.state, scratch, *span, *arguments))
            return answers

        answers = []
        for part in self._parts:
            others = [self._pool.submit(run_share, part, *share) for share in part.shares[1:]]
            answers += run_share(part, *part.shares[0])
            answers += [answer for other in others for answer in other.result()]
        return answers

    def _sums(self) -> Floats:
        return reduce(np.add, [part.take("sums") for part in self._parts])

    def _border_vector(self) -> Floats:
        total = np.zeros(len(self.border))
        for part in self._parts:
            total[part.border] += part.take("border_vector")
        return total

    def measure(self) -> Measures:
        self._run(kernels.measure)
        sums, residual = self._sums(), np.abs(self._border_vector())
        return Measures(
            sums[kernels.PRODUCT],
            sums[kernels.VALUE],
            sums[kernels.DUAL_VALUE] - (sums[kernels.DUAL_MISS] + residual[self._is_moment].sum()),
            sums[kernels.PRIMAL_MISS] + residual[~self._is_moment].sum(),
        )

    def factorise(self) -> bool:
        positive = all(self._run(kernels.factorise))
        places, values = (
            [p.border_entries for p in self._parts],
            [p.take("border_matrix") for p in self._parts],
        )
        if not positive or (solver := factorised(self._is_moment, places, values)) is None:
            return False
        self._solve_border = solver
        return True

    def direct(self, mu: float, corrected: bool, feasible: bool, accuracy: float = np.inf) -> None:
        """The Newton direction towards `mu`, refined while the cliques' dual residual is above `accuracy`."""
        self._run(kernels.aim, mu, corrected, feasible)
        self._border_change.fill(0)
        last = np.inf
        for attempt in range(1 + _MOST_REFINEMENTS * (accuracy < np.inf)):
            self._run(kernels.reduce)
            right = self._border_vector()
            miss = self._sums()[kernels.DUAL_MISS] + np.abs(right[self._is_moment]).sum()
            if attempt and not accuracy < miss < last / 2:
                return
            solution, last = self._solve_border(right), miss
            self._run(kernels.extend, solution)
            self._border_change -= solution

    def reach(self, most: float) -> tuple[float, float, Callable[[float, float], float]]:
        """The longest primal and dual steps, and the change of <S, Z> as a function of the two."""
        primal, dual = np.min(self._run(kernels.reach, most), axis=0)
        slack_term, dual_term, both = self._sums()[
            [kernels.SLACK_CHANGE, kernels.DUAL_CHANGE, kernels.BOTH_CHANGE]
        ]
        return float(primal), float(dual), lambda a, b: a * slack_term + b * dual_term + a * b * both

    def advance(self, primal: float, dual: float) -> None:
        """Multipliers are dual variables, and take the dual step."""
        steps = np.where(self._is_moment, primal, dual)
        self.border += steps * self._border_change
        for part in self._parts:
            state, pattern = part.state, part.pattern
            kernels.advance(state.slack, state.slack_change, primal, 0, len(state.slack))
            kernels.advance(state.dual, state.dual_change, dual, 0, len(state.dual))
            own = np.where(np.arange(pattern.inner) < pattern.positive, primal, dual)
            state.vector[:, : pattern.inner] += own[:, None] * state.change[:, : pattern.inner]
            state.vector[:, pattern.inner : -1] = self.border[part.border, None]

    def snapshot(self) -> Callable[[], Duals]:
        """Copies the duals now, and puts them in order only if asked."""
        border = self.border.copy()
        copies = [
            (part.state.dual.copy(), part.state.vector[:, part.family.local :].copy()) for part in self._parts
        ]

        def duals() -> Duals:
            families = []
            for part, (matrices, vector) in zip(self._parts, copies, strict=True):
                count, blocks = part.family.count, []
                for start, block in zip(part.pattern.matrix_start.tolist(), part.family.blocks, strict=False):
                    i, j = triangle(block.size)
                    blocks.append(unpacked(matrices[:, start + i * block.size + j], count))
                families.append(
                    FamilyDuals(tuple(blocks), unpacked(vector[:, : part.family.equalities.height], count))
                )
            return Duals(tuple(families), border[self.program.shared :][: self.program.coupling_rows])

        return duals
