"""From a problem with a finite box to a polynomial program."""

from collections.abc import Callable
from typing import Any

from omloc.model.errors import TooLargeError
from omloc.model.expressions.expansion import expansion_size
from omloc.model.objectives.centroid import Centroid
from omloc.model.objectives.formulas import OrderedFunctions, TermSum
from omloc.model.objectives.huff import Huff
from omloc.model.objectives.obnoxious import Obnoxious
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.objectives.variance import Variance
from omloc.model.problem import Problem
from omloc.relaxation import general, location
from omloc.relaxation.lifted import Lifted
from omloc.relaxation.site import Site

_LIFTS: dict[type, Callable[[Site, Any], None]] = {
    OrderedMedian: location.lift_ordered_median,
    Centroid: location.lift_shares,
    Variance: location.lift_variance,
    Obnoxious: location.lift_obnoxious,
    Huff: location.lift_huff,
    TermSum: location.lift_term_sum,
    OrderedFunctions: general.lift_functions,
}
_MOST_PRINTED_POWER = 16
_MOST_STEP_PAIRS = 3_000_000
_MOST_PRODUCTS = 500_000
_MOST_STEPS = 2000
_MOST_DIMENSIONS = 200


def lift(problem: Problem, formulation: str, order: int, presolved: bool, cutoff: float) -> Lifted:
    """`cutoff` is the objective at some feasible point, or inf."""
    printed = formulation == "paper"
    _refuse_hopeless(problem, printed, presolved)
    try:
        site = Site(problem, Lifted(order, printed, problem.is_convex and not printed), presolved, cutoff)
        _LIFTS[type(problem.objective)](site, problem.objective)
    except OverflowError:
        raise TooLargeError(
            "its coefficients overflow on this region; narrow it, or use method direct"
        ) from None
    if printed:
        site.add_printed_balls()
    return site.program


def _refuse_hopeless(problem: Problem, printed: bool, presolved: bool) -> None:
    """Sizes are predicted from the lift, so the lift itself must be small enough to write down."""
    if problem.dimension > _MOST_DIMENSIONS:
        raise TooLargeError(
            f"a relaxation in over {_MOST_DIMENSIONS} dimensions is too large; use method direct"
        )
    written = [
        *problem.objective.formulas,
        *(constraint.expression for constraint in problem.region.constraints),
    ]
    if sum(expansion_size(expression, shifted=True)[1] for expression in written) > _MOST_PRODUCTS:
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
