"""From the positions that moments suggest to local optima."""

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.problem import Problem
from omloc.search.incumbent import Incumbent
from omloc.search.many_starts import converged
from omloc.search.polish import polish, polish_all

_MOST_TO_CUT_ALL, _MOST_TO_CUT_BEST = 3, 6
"""In more dimensions, the polish's cuts take seconds on a user's functions. Only they get past a kink."""


def local_optima(problem: Problem, starts: Floats, radius: float, budget: Budget) -> list[Incumbent]:
    if problem.dimension > _MOST_TO_CUT_ALL and problem.objective.formulas:
        best, *others = sorted(
            (_descended(problem, x, budget) for x in starts), key=lambda found: found.value
        )
        if best.point is not None and problem.dimension <= _MOST_TO_CUT_BEST:
            best = polish(problem, best.point, radius, budget)
        return [best, *others]
    if len(starts) == 1:
        return [polish(problem, starts[0], radius, budget)]
    return polish_all(problem, starts, radius, budget)


def _descended(problem: Problem, start: Floats, budget: Budget) -> Incumbent:
    best = Incumbent(problem)
    best.attempt(start)
    best.attempt(converged(problem, start, budget))
    return best
