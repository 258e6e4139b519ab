"""The ordered median of a user's rational functions: the compact lifts and the assignment hierarchy."""

from itertools import combinations, permutations

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.denominators import argument_ranges, positive_cover
from omloc.model.errors import TooLargeError
from omloc.model.objectives.formulas import OrderedFunctions
from omloc.model.objectives.lambdas import Lambda
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.fractions import COVER_BOXES, lift_rational, range_over
from omloc.relaxation.lifted import Cliques
from omloc.relaxation.ranking import Ranking
from omloc.relaxation.site import Site

_MOST_TO_PERMUTE = 5
_MOST_TO_ASSIGN = 8

Cover = tuple[Floats, Floats]


def lift_functions(site: Site, objective: OrderedFunctions) -> None:
    cover = argument_ranges(site.problem, *positive_cover(site.problem, COVER_BOXES))
    lambdas, m = objective.constant_lambda, len(objective.formulas)
    if lambdas is not None and (lambdas.nonincreasing or _is_trimmed(lambdas) or m > _MOST_TO_PERMUTE):
        _lift_compact(site, objective, lambdas, cover)
    elif m > _MOST_TO_ASSIGN:
        raise TooLargeError(f"the assignment relaxation takes at most {_MOST_TO_ASSIGN} functions, not {m}")
    elif site.program.printed or m > _MOST_TO_PERMUTE:
        cliques = site.cliques(1)
        _lift_assignment(site, objective, cliques, _assignment_variables(cliques, m), cover)
    else:
        # Modulo its equalities, the moment matrix in w_ij splits into one block for each permutation.
        orders = np.array(list(permutations(range(m))))
        low, high = _ranges(objective, cover)
        orders = orders[(np.minimum.accumulate(high[orders], axis=1) >= low[orders]).all(axis=1)]
        assigned = [[Poly.of((orders[:, j] == i) * 1.0) for j in range(m)] for i in range(m)]
        _lift_assignment(site, objective, site.cliques(len(orders), alternatives=True), assigned, cover)


def _ranges(objective: OrderedFunctions, cover: Cover) -> tuple[Floats, Floats]:
    ranges = np.array([range_over(function, *cover) for function in objective.formulas])
    return ranges[:, 0, 0], ranges[:, 1, 0]


def _is_trimmed(lambdas: Lambda) -> bool:
    return lambdas.nonnegative and np.count_nonzero(lambdas.values) == 1 and lambdas.lengths[1] > 1


def _points_used(site: Site, objective: OrderedFunctions) -> list[int]:
    d = site.problem.dimension
    return sorted(
        {index - d for function in objective.formulas for index in function.variables if index >= d}
    )


def _lift_compact(site: Site, objective: OrderedFunctions, lambdas: Lambda, cover: Cover) -> None:
    """One clique per function; the distances are shared, each tied to x in a clique of its own."""
    arguments, d = dict(enumerate(site.x)), site.problem.dimension
    for point in _points_used(site, objective):
        z = arguments[d + point] = site.program.shared_variable(site.near[point], site.far[point])
        cliques = site.cliques(1, [z])
        cliques.confine(z)
        site.distance(cliques, np.array([point]), z)
    low, high = _ranges(objective, cover)
    ranking = Ranking(site.root, lambdas, low, high, site.presolved)
    for function, chosen in zip(objective.formulas, np.arange(lambdas.n)[:, None], strict=True):
        if ranking.patterns[chosen].all():
            distances = [arguments[index] for index in sorted(function.variables) if index >= d]
            cliques = site.cliques(1, [*distances, *ranking.levels(chosen)])
            for variable in [*site.x, *distances] if site.program.order > 1 else ():
                cliques.confine(variable)
            ranking.add(cliques, lift_rational(cliques, function, arguments, *cover), chosen)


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
    site: Site, objective: OrderedFunctions, cliques: Cliques, assigned: list[list[Poly]], cover: Cover
) -> None:
    """min sum_j lambda_j(x) sum_i w_ij f_i, where w_ij = 1 puts function i at rank j."""
    arguments = dict(enumerate(site.x))
    for point in _points_used(site, objective):
        arguments[site.problem.dimension + point] = site.distance(cliques, np.array([point]))
    values = [lift_rational(cliques, function, arguments, *cover) for function in objective.formulas]
    ranked = [
        total(row[j] * value for row, value in zip(assigned, values, strict=True)) for j in range(len(values))
    ]
    for larger, smaller in zip(ranked, ranked[1:], strict=False):
        cliques.require(larger - smaller)
    for weight, value in zip(objective.factors, ranked, strict=True):
        cliques.minimise(Poly.composed(weight, site.x) * value)
