"""From a problem with a finite box to a polynomial program."""

from collections.abc import Callable
from math import comb
from typing import Any

from omloc.model.errors import TooLargeError
from omloc.model.expressions.expansion import expansion_size
from omloc.model.expressions.expression import Expression
from omloc.model.objectives.centroid import Centroid
from omloc.model.objectives.formulas import OrderedFunctions, TermSum
from omloc.model.objectives.huff import Huff
from omloc.model.objectives.obnoxious import Obnoxious
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.objectives.variance import Variance
from omloc.model.problem import Problem
from omloc.relaxation import general, location
from omloc.relaxation.chordal import Sparsity
from omloc.relaxation.fractions import pieces
from omloc.relaxation.lifted import Lifted
from omloc.relaxation.site import SPLIT, Site

_LIFTS: dict[type, Callable[[Site, Any], None]] = {
    OrderedMedian: location.lift_ordered_median,
    Centroid: location.lift_shares,
    Variance: location.lift_variance,
    Obnoxious: location.lift_obnoxious,
    Huff: location.lift_huff,
    TermSum: location.lift_term_sum,
    OrderedFunctions: general.lift_functions,
}
_SPARSITIES: dict[type, Callable[[Problem, Any], Sparsity | None]] = {OrderedFunctions: general.sparsity}
_MOST_PRINTED_POWER = 16
_MOST_STEP_PAIRS = 3_000_000
_MOST_PRODUCTS = 500_000
_MOST_STEPS = 2000
_MOST_DIMENSIONS = 200


def lift(problem: Problem, formulation: str, order: int, presolved: bool, cutoff: float) -> Lifted:
    """`cutoff` is the objective at some feasible point, or inf."""
    printed = formulation == "paper"
    sparsity = None if printed else _sparsity(problem)
    _refuse_hopeless(problem, printed, presolved, sparsity)
    program = Lifted(order, printed, problem.is_convex and not printed, sparsity)
    try:
        site = Site(problem, program, presolved, cutoff, formulation == SPLIT)
        _LIFTS[type(problem.objective)](site, problem.objective)
    except OverflowError:
        raise TooLargeError(
            "its coefficients overflow on this region; narrow it, or use method direct"
        ) from None
    if printed:
        site.add_printed_balls()
    return site.program


def _sparsity(problem: Problem) -> Sparsity | None:
    finder = _SPARSITIES.get(type(problem.objective))
    return finder(problem, problem.objective) if finder else None


def least_block(problem: Problem) -> int:
    """About the largest moment matrix at the lowest order, from degrees alone: a lift may take seconds."""
    parts = [piece for expression in _written(problem) for piece in pieces(expression, sparse=True)]
    orders = ((max(top, bottom + bool(bottom)) + 1) // 2 for top, bottom in (part.degrees for part in parts))
    sizes = (comb(len(part.variables) + order, order) for part, order in zip(parts, orders, strict=True))
    return max(sizes, default=1)


def _written(problem: Problem) -> list[Expression]:
    return [
        *problem.objective.formulas,
        *(constraint.expression for constraint in problem.region.constraints),
    ]


def _refuse_hopeless(problem: Problem, printed: bool, presolved: bool, sparsity: Sparsity | None) -> None:
    """Sizes are predicted from the lift, so the lift itself must be small enough to write down."""
    if (max(map(len, sparsity.cliques)) if sparsity else problem.dimension) > _MOST_DIMENSIONS:
        raise TooLargeError(
            f"a relaxation in over {_MOST_DIMENSIONS} dimensions is too large; use method direct"
        )
    if sum(expansion_size(expression, shifted=True)[1] for expression in _written(problem)) > _MOST_PRODUCTS:
        raise TooLargeError(
            f"multiplying the expressions out takes more than {_MOST_PRODUCTS:,} products; use method direct"
        )
    ratio = problem.norm.ratio
    if printed and problem.n and ratio is not None and ratio.numerator > _MOST_PRINTED_POWER:
        raise TooLargeError(
            f"the printed lift of norm {problem.norm} has degree {ratio.numerator}, which is too large; "
            "formulation tight has a lift of degree 2"
        )
    steps = problem.objective.steps
    if steps > _MOST_STEPS or (steps > 3 and not presolved and steps * problem.n > _MOST_STEP_PAIRS):
        raise TooLargeError(
            f"a lambda with {steps} distinct steps on {problem.n} points makes too large a relaxation; "
            "use method direct"
        )
