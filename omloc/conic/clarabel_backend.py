"""Clarabel, on the moment form. It stores the upper triangle by columns, off-diagonals times sqrt(2)."""

from typing import Any

import clarabel
import numpy as np
from scipy.sparse import csc_matrix

from omloc.conic.program import BlockProgram
from omloc.conic.solution import Solution, Stop
from omloc.conic.stacked import Stacked
from omloc.model.budget import Budget

_RESIDUAL_CHARGE = 30.0
_STOPS = {
    "Solved": Stop.CONVERGED,
    "AlmostSolved": Stop.STALLED,
    "InsufficientProgress": Stop.STALLED,
    "MaxIterations": Stop.STALLED,
    "PrimalInfeasible": Stop.INFEASIBLE,
    "AlmostPrimalInfeasible": Stop.INFEASIBLE,
    "MaxTime": Stop.LIMIT,
    "CallbackTerminated": Stop.LIMIT,
}


def solve(program: BlockProgram, gap: float, budget: Budget, cutoff: float = np.inf) -> Solution:
    stacked = Stacked.of(program)
    factors = np.where(stacked.off_diagonal, np.sqrt(2), 1.0)
    cones = [clarabel.ZeroConeT(stacked.equalities)]
    for size, count in stacked.groups:
        cones += (
            [clarabel.NonnegativeConeT(count)] if size == 1 else [clarabel.PSDTriangleConeT(size)] * count
        )

    must_stop, cost_size = budget.pacer(), float(np.abs(stacked.cost).sum())

    def passed(info: Any) -> bool:
        """Clarabel does not show its iterate, so the residual's charge to the safe bound is a guess."""
        return bool(program.offset + info.cost_dual - _RESIDUAL_CHARGE * info.res_dual * cost_size > cutoff)

    def watch(info: Any) -> bool:
        budget.report("clarabel", info.iterations, info.gap_rel)
        return must_stop() or passed(info)

    no_squares = csc_matrix((program.moments, program.moments))
    data = no_squares, stacked.cost, stacked.matrix(-factors), stacked.constants * factors
    solver = clarabel.DefaultSolver(*data, cones, _settings(gap, cost_size, budget))
    solver.set_termination_callback(watch)
    answer = solver.solve()
    stop, moments = _STOPS.get(str(answer.status), Stop.FAILED), np.array(answer.x)
    if stop is Stop.LIMIT and passed(solver.get_info()):
        stop = Stop.CUTOFF
    duals = stacked.duals(np.array(answer.z) / factors)
    if stop is Stop.INFEASIBLE or not np.isfinite(moments).all():
        return Solution(stop, answer.iterations, duals=duals)
    value = program.offset + float(stacked.cost @ moments)
    return Solution(stop, answer.iterations, value, moments[: program.shared], duals)


def _settings(gap: float, cost_size: float, budget: Budget) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = budget.threads
    settings.tol_gap_abs, settings.tol_gap_rel = gap / 2, 1e-13
    # Every residual is charged to the safe bound.
    settings.tol_feas = float(np.clip(gap / max(cost_size, 1.0) / 10, 1e-12, 1e-8))
    settings.chordal_decomposition_enable = False
    return settings
