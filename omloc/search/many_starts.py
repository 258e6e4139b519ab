"""A good first incumbent for a user's functions, from local descents out of many starts at once."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.problem import Problem
from omloc.search.incumbent import Incumbent

_MOST_STARTS = 256
_MOST_VALUES = 100_000
_STEPS = 30
_FINALISTS = 3
_FEW_DIMENSIONS = 3
"""Up to here, boxes and the polish need no help with the last digits."""


def descend_from_many(best: Incumbent, budget: Budget, starts: Floats | None = None) -> None:
    """From the first of `starts` (k, d), or else from all over the box."""
    problem, region = best.problem, best.problem.region
    count = min(8 * problem.dimension**2 + 16, _MOST_STARTS, _MOST_VALUES // (problem.n + 1))
    if count < _FINALISTS:
        return
    x, values = _descended(
        problem, _starts(problem, count) if starts is None else starts[: count // 4 + 1], budget
    )
    order = np.lexsort([values, ~region.contains(x)])
    for start in problem.distinct(x[order], share=0.01, most=_FINALISTS):
        best.attempt(start)
        if problem.dimension > _FEW_DIMENSIONS and not budget.spent:
            best.attempt(converged(problem, start, budget))


def _starts(problem: Problem, count: int) -> Floats:
    """Anywhere in the box, on its diagonal, and ever closer to the middle: a box may be far too wide."""
    region, random = problem.region, np.random.default_rng(0)
    shares = random.random((count, problem.dimension))
    shares[::8] = shares[::8, :1]
    x, middle = (
        region.lower + shares * (region.upper - region.lower),
        np.clip(problem.middle, region.lower, region.upper),
    )
    x[1::8] = middle + (x[1::8] - middle) * 10 ** random.uniform(-6, 0, (len(x[1::8]), 1))
    return np.clip(x, region.lower, region.upper)


@np.errstate(all="ignore")
def _descended(problem: Problem, x: Floats, budget: Budget) -> tuple[Floats, Floats]:
    """Projected gradient steps of Barzilai and Borwein's length, which stay in the region."""
    region = problem.region
    values, slopes = problem.value_and_slope(x)
    lengths = 0.02 * (region.upper - region.lower).max() / np.linalg.norm(slopes, axis=1)
    for _ in range(_STEPS):
        if budget.spent:
            break
        trial = np.clip(x - np.nan_to_num(lengths[:, None] * slopes), region.lower, region.upper)
        new_values, new_slopes = problem.value_and_slope(trial)
        better, step = (new_values < values) & region.contains(trial), trial - x
        secant = (step * step).sum(axis=1) / (step * (new_slopes - slopes)).sum(axis=1)
        lengths = np.where(
            better, np.where(secant > 0, np.minimum(secant, 4 * lengths), 2 * lengths), lengths / 4
        )
        x[better], values[better], slopes[better] = trial[better], new_values[better], new_slopes[better]
    return x, np.nan_to_num(values, nan=np.inf)


@np.errstate(all="ignore")
def converged(problem: Problem, start: Floats, budget: Budget) -> Floats:
    from scipy.optimize import minimize

    region, unit, last = problem.region, problem.gap_unit(problem.value(start)), start

    def objective(x: Floats) -> tuple[float, Floats]:
        nonlocal last
        if budget.spent:
            raise TimeoutError
        value, slope = problem.value_and_slope(last := np.clip(x, region.lower, region.upper))
        return float(np.nan_to_num(value / unit, nan=1e300)), np.nan_to_num(slope / unit)

    sides = [
        {
            "type": kind,
            "fun": lambda x, k=kept: region.tape(x)[k],
            "jac": lambda x, k=kept: region.tape.read(x).slopes[k],
        }
        for kind, kept in (("eq", region.equalities), ("ineq", ~region.equalities))
        if kept.any()
    ]
    options = (
        {"maxiter": 200, "ftol": 1e-15}
        if sides
        else {"maxiter": 2000, "ftol": 1e-16, "gtol": 1e-14, "maxcor": 30}
    )
    bounds = np.column_stack([region.lower, region.upper])
    try:
        return minimize(objective, start, jac=True, bounds=bounds, constraints=sides, options=options).x
    except TimeoutError:
        return last
