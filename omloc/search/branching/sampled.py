"""A first sweep over very many points where only the farthest and the nearest count, as in the range.

In a subset the j-th farthest point is no farther, and the j-th nearest no nearer. So if lambda is
positive at its head, negative at its tail and zero between, any subset underestimates the objective.
"""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Bools
from omloc.model.objectives.lambdas import Lambda, largest
from omloc.model.problem import Problem
from omloc.search.branching.cells import Cells, unit_vertices
from omloc.search.branching.ordered import OrderedLandscape

_SAMPLE = 2048
_FARTHEST = 128
_MOST_DIMENSIONS = 4


def suits_sampling(problem: Problem) -> bool:
    if not problem.objective.steps or not problem.space.affine or problem.n < 8 * _SAMPLE:
        return False
    lambdas = problem.objective.lambdas
    middle = int(lambdas.lengths.argmax())
    signs_fit = (
        lambdas.values[middle] == 0
        and (lambdas.values[:middle] >= 0).all()
        and (lambdas.values[middle:] <= 0).all()
    )
    return bool(
        signs_fit
        and problem.n - lambdas.lengths[middle] <= _FARTHEST // 4
        and problem.dimension <= _MOST_DIMENSIONS
    )


@dataclass(frozen=True, eq=False)
class SampledLandscape(OrderedLandscape):
    @classmethod
    def of(cls, problem: Problem) -> "SampledLandscape":
        """Evenly spaced rows, and the points farthest from the corners of the box and from its centre."""
        whole = OrderedLandscape.whole(problem, problem.objective)
        box = Cells(problem.region.lower[None], problem.region.upper[None])
        chosen = np.zeros(problem.n, dtype=bool)
        chosen[:: problem.n // _SAMPLE] = True
        for probe in box.centres + box.halves * np.vstack(
            [unit_vertices(problem.dimension), np.zeros(problem.dimension)]
        ):
            chosen[
                largest(whole.weighted(problem.cloud.lengths(problem.cloud.offsets(probe))), _FARTHEST)
            ] = True
        lengths = whole.lambdas.lengths.copy()
        lengths[lengths.argmax()] -= problem.n - np.count_nonzero(chosen)
        weights = None if whole.weights is None else whole.weights[chosen]
        return cls(
            problem,
            whole.scene.keeping(np.flatnonzero(chosen)),
            weights,
            Lambda.from_runs(whole.lambdas.values, lengths),
        )

    def too_coarse(self, cells: Cells) -> Bools:
        return cells.radii < self.problem.spread * _SAMPLE ** (-1 / self.problem.dimension) / 4
