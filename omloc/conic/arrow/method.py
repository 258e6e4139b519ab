"""Mehrotra's predictor-corrector loop, from an infeasible start."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from omloc.conic.arrow import kernels
from omloc.conic.arrow.system import Measures, System
from omloc.conic.program import Block, BlockProgram, Family, Forms
from omloc.conic.solution import Duals, Solution, Stop
from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.runtime.compiled import uncounted_compiling

_MOST_ITERATIONS = 200
_PATIENCE_NEAR, _PATIENCE_FAR = 6, 30
_USABLE = 1e-5
"""An error, as a share of the objective's range, above which a stall counts as a failure."""


def warm_up(budget: Budget) -> None:
    """Loads the kernels, or compiles them on their first use ever, by minimising y subject to y >= 0."""
    if not kernels.advance.signatures:
        budget.report("loading the arrow solver")
        y = Forms(1, np.array([0]), np.array([1]), np.ones((1, 1)))
        family = Family(1, 0, y, (Block(1, y),), Forms.empty(1), Forms.empty(1))
        with uncounted_compiling(budget):
            solve(BlockProgram(1, (family,)), 0.01, Budget(threads=1))


@dataclass
class _Best:
    """The duals of the highest bound, and the moments of the least error: they may be of two iterations."""

    duals: Callable[[], Duals]
    shared: Floats
    bound: float = -np.inf
    value: float = 0.0
    error: float = np.inf
    iterations: int = 0


def solve(program: BlockProgram, gap: float, budget: Budget, cutoff: float = np.inf) -> Solution:
    with ThreadPoolExecutor(budget.threads, "omloc-arrow") as pool, np.errstate(all="ignore"):
        system = System(program, pool, budget)
        system.start(slack=1.0, dual=0.1)
        best = _Best(system.snapshot(), system.shared_moments)
        try:
            stop = _iterate(system, best, gap, budget, cutoff - program.offset)
        except TimeoutError:  # The budget ended in the middle of an iteration.
            stop = Stop.LIMIT
    if stop is Stop.INFEASIBLE:
        return Solution(stop, best.iterations, duals=best.duals())
    return Solution(stop, best.iterations, program.offset + best.value, best.shared, best.duals())


def _iterate(system: System, best: _Best, gap: float, budget: Budget, cutoff: float) -> Stop:
    program, idle, must_stop = system.program, 0, budget.pacer()
    highest = max(sum(float(np.abs(family.cost.values).sum()) for family in program.families), 1.0)
    while best.iterations < _MOST_ITERATIONS:
        now = system.measure()
        if now.bound > best.bound:
            best.duals, best.bound = system.snapshot(), now.bound
        # A primal miss moves the value by about what an average block pays for as much slack.
        error = max(abs(now.value - now.bound), now.primal_miss * highest / system.degree, now.product)
        idle = 0 if error < 0.9 * best.error else idle + 1
        if error < best.error:
            best.value, best.shared, best.error = now.value, system.shared_moments, error
        budget.report("arrow", best.iterations, error / max(abs(program.offset + now.value), 1e-300))
        if best.bound > 2 * highest:  # No moments within [-1, 1] could cost this much.
            return Stop.INFEASIBLE
        if best.bound > cutoff:
            return Stop.CUTOFF
        if error <= gap or must_stop():
            return Stop.CONVERGED if error <= gap else Stop.LIMIT
        patience = _PATIENCE_NEAR if best.error <= _USABLE * highest else _PATIENCE_FAR
        if idle >= patience or not system.factorise() or not _step(system, now, gap):
            break
        best.iterations += 1
    return Stop.STALLED if best.error <= _USABLE * highest else Stop.FAILED


def _step(system: System, now: Measures, gap: float) -> bool:
    """False if no step of any length is possible."""
    feasible = now.primal_miss < 1e-15 * system.degree
    system.direct(0.0, corrected=False, feasible=feasible)
    primal, dual, change = system.reach(1.0)
    shrinkage = min(max(1 + change(primal, dual) / now.product, 0.0), 1.0)
    centring = shrinkage ** max(1.0, 3 * min(primal, dual) ** 2)
    mu = max(centring * now.product, gap / 20) / system.degree
    system.direct(mu, corrected=True, feasible=feasible, accuracy=max(gap, now.product / 100) / 10)
    damping = 0.9 + 0.09 * min(primal, dual)
    primal, dual, _ = system.reach(1 / damping)
    system.advance(damping * primal, damping * dual)
    return max(primal, dual) > 1e-6
