"""The ordered median of a user's rational functions: the choice of a lift, and the assignment hierarchy."""

from itertools import chain, combinations, pairwise, permutations

import numpy as np

from omloc.model.errors import TooLargeError
from omloc.model.expressions.expression import Expression
from omloc.model.objectives.formulas import OrderedFunctions
from omloc.model.objectives.lambdas import Lambda
from omloc.model.problem import Problem
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.chordal import Sparsity
from omloc.relaxation.compact import CompactLift
from omloc.relaxation.fractions import lift_rational, pieces, ranges_over
from omloc.relaxation.lifted import Cliques
from omloc.relaxation.site import Site

_MOST_TO_PERMUTE = 5
_MOST_TO_ASSIGN = 8
_MOST_DENSE = 4
"""Coordinates that stay in one clique in any case."""
_MOST_WHOLE = 8
"""Coordinates of a ranked function or a constraint that stay together: in pieces it binds means only."""


def sparsity(problem: Problem, objective: OrderedFunctions) -> Sparsity | None:
    """None where one clique of all coordinates is small, or is needed."""
    d, lambdas = problem.dimension, _constant_lambda(objective)
    summed = lambdas is not None and len(lambdas.values) == 1
    if d <= (_MOST_DENSE if _takes_compact(lambdas) else _MOST_WHOLE) or _points_used(d, objective):
        return None

    def supports(expression: Expression, most_whole: int) -> list[frozenset[int]]:
        parts = [expression] if len(expression.variables) <= most_whole else pieces(expression, sparse=True)
        return [part.variables for part in parts]

    groups = [supports(function, 0 if summed else _MOST_WHOLE) for function in objective.formulas]
    groups += [supports(constraint.expression, _MOST_WHOLE) for constraint in problem.region.constraints]
    groups.append([first.variables | second.variables for first, second in pairwise(objective.factors * 2)])
    pattern = Sparsity.completing(d, chain.from_iterable(groups))
    return pattern if len(pattern.cliques) > 1 else None


def lift_functions(site: Site, objective: OrderedFunctions) -> None:
    m, printed = len(objective.formulas), site.program.printed
    beyond_assignment = not objective.median.is_flat or (m > _MOST_TO_ASSIGN and not printed)
    if _takes_compact(_constant_lambda(objective)) or beyond_assignment or site.program.sparsity is not None:
        CompactLift(site, objective, _points_used(site.problem.dimension, objective)).lift()
    elif m > _MOST_TO_ASSIGN:
        raise TooLargeError(f"the assignment relaxation takes at most {_MOST_TO_ASSIGN} functions, not {m}")
    elif printed or m > _MOST_TO_PERMUTE:
        cliques = site.cliques(1)
        _lift_assignment(site, objective, cliques, _assignment_variables(cliques, m))
    else:
        # Modulo its equalities, the moment matrix in w_ij splits into one block for each permutation.
        orders = np.array(list(permutations(range(m))))
        (low,), (high,) = ranges_over(objective.formulas, *site.cover)
        orders = orders[(np.minimum.accumulate(high[orders], axis=1) >= low[orders]).all(axis=1)]
        assigned = [[Poly.of((orders[:, j] == i) * 1.0) for j in range(m)] for i in range(m)]
        _lift_assignment(site, objective, site.cliques(len(orders), alternatives=True), assigned)


def _is_trimmed(lambdas: Lambda) -> bool:
    return lambdas.nonnegative and np.count_nonzero(lambdas.values) == 1 and lambdas.lengths[1] > 1


def _constant_lambda(objective: OrderedFunctions) -> Lambda | None:
    if not objective.median.is_flat or any(factor.terms for factor in objective.factors):
        return None
    return Lambda.from_runs([float(factor.offset) for factor in objective.factors])


def _takes_compact(lambdas: Lambda | None) -> bool:
    return lambdas is not None and (
        lambdas.nonincreasing or _is_trimmed(lambdas) or lambdas.n > _MOST_TO_PERMUTE
    )


def _points_used(d: int, objective: OrderedFunctions) -> list[int]:
    return sorted(
        {index - d for function in objective.formulas for index in function.variables if index >= d}
    )


def _assignment_variables(cliques: Cliques, m: int) -> list[list[Poly]]:
    """A permutation matrix. Its last row and column follow from the sums, so they need no variables."""
    free = [[cliques.binary() for _ in range(m - 1)] for _ in range(m - 1)]
    for line in [*free, *zip(*free, strict=True)]:
        for first, second in combinations(line, 2):
            cliques.equate(first * second, lead=first * second)
    rows = [[*row, 1 - total(row)] for row in free]
    rows.append([1 - total(row[j] for row in rows) for j in range(m)])
    cliques.equate(rows[-1][-1] * (rows[-1][-1] - 1))
    return rows


def _lift_assignment(
    site: Site, objective: OrderedFunctions, cliques: Cliques, assigned: list[list[Poly]]
) -> None:
    """min sum_j lambda_j(x) sum_i w_ij f_i, where w_ij = 1 puts function i at rank j."""
    arguments = dict(enumerate(site.x))
    for point in _points_used(site.problem.dimension, objective):
        arguments[site.problem.dimension + point] = site.distance(cliques, np.array([point]))
    values = [lift_rational(cliques, function, arguments, *site.cover) for function in objective.formulas]
    ranked = [
        total(row[j] * value for row, value in zip(assigned, values, strict=True)) for j in range(len(values))
    ]
    for larger, smaller in zip(ranked, ranked[1:], strict=False):
        cliques.require(larger - smaller)
    for weight, value in zip(objective.factors, ranked, strict=True):
        cliques.minimise(Poly.composed(weight, site.x) * value)
