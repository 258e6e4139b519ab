"""MOSEK Fusion, on the sum-of-squares form: one equality per moment, whose duals are the moments.

MOSEK stores a block as its lower triangle by columns, unscaled. The model is solved and read through its
task, which unlike Fusion tells why the optimiser ended, and accepts a solution from a stand-in for it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import mosek
import numpy as np
from mosek.fusion import Domain, Expr, Matrix, Model, ObjectiveSense

from omloc.conic.program import BlockProgram, triangle
from omloc.conic.safe_bound import safe_bound
from omloc.conic.solution import Solution, Stop
from omloc.conic.stacked import Stacked
from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.errors import LicenceError

_LIMITS = (mosek.rescode.trm_max_time, mosek.rescode.trm_user_callback)
_ITERATING = (mosek.callbackcode.intpnt, mosek.callbackcode.conic)
_WAITING = (mosek.callbackcode.begin_license_wait, mosek.callbackcode.im_license_wait)
_RAYS = (mosek.solsta.prim_infeas_cer, mosek.solsta.prim_illposed_cer, mosek.solsta.dual_illposed_cer)
_USABLE = 1e-5
"""A gap, as a share of the objective's range, above which an ending that is not `optimal` is a failure."""


def fusion_model(stacked: Stacked) -> Any:
    """The variables are the multipliers, the scalar blocks, then one stack of matrices per size."""
    model = Model("omloc")
    scalars = dict(stacked.groups).get(1, 0)
    parts = (
        [model.variable("multipliers", stacked.equalities, Domain.unbounded())] if stacked.equalities else []
    )
    if scalars:
        parts.append(model.variable("scalars", scalars, Domain.greaterThan(0.0)))
    places, width = [np.arange(stacked.equalities + scalars)], stacked.equalities + scalars
    for size, count in stacked.groups:
        if size > 1:
            i, j = triangle(size)
            parts.append(
                model.variable(f"blocks{size}", Domain.inPSDCone(size, count)).reshape(count * size * size)
            )
            places.append((width + size * size * np.arange(count)[:, None] + j * size + i).ravel())
            width += count * size * size
    place, copies = np.concatenate(places), np.where(stacked.off_diagonal, 2.0, 1.0)
    everything = parts[0] if len(parts) == 1 else mosek.fusion.Var.vstack(parts)

    def times(height: int, rows: np.ndarray, stacked_rows: np.ndarray, values: Floats) -> Any:
        columns = place[stacked_rows].astype(np.int32)
        return Expr.mul(Matrix.sparse(height, width, rows.astype(np.int32), columns, values), everything)

    terms = stacked.matrix(copies).tocoo()
    model.constraint(
        "moments", times(len(stacked.cost), terms.col, terms.row, terms.data), Domain.equalsTo(stacked.cost)
    )
    fixed = np.flatnonzero(stacked.constants)
    pairing = times(1, np.zeros(len(fixed)), fixed, -(stacked.constants * copies)[fixed])
    model.objective("bound", ObjectiveSense.Maximize, Expr.add(Expr.sum(pairing), stacked.program.offset))
    return model


def configure(model: Any, relative_gap: float, budget: Budget, wait: bool = False) -> None:
    # By default a floating licence's token stays with the process until it ends.
    model.setSolverParam("cacheLicense", "off")
    model.setSolverParam("licenseWait", "on" if wait else "off")
    model.setSolverParam("numThreads", budget.threads)
    if np.isfinite(budget.time_limit):
        model.setSolverParam("optimizerMaxTime", budget.remaining)
    for name in ("intpntCoTolRelGap", "intpntCoTolPfeas", "intpntCoTolDfeas"):
        model.setSolverParam(name, float(np.clip(relative_gap, 1e-11, 1e-8)))
    model.setDataCallbackHandler(_watcher(budget))


def _watcher(budget: Budget) -> Callable[..., bool]:
    """MOSEK calls it many times in an iteration, and stops once it returns true."""
    must_stop, seen = budget.pacer(), -1

    def watch(caller: Any, reals: Any, integers: Any, _: Any) -> bool:
        nonlocal seen
        if caller in _WAITING:
            budget.report("waiting for a MOSEK licence token")
        elif caller in _ITERATING and (iteration := int(integers[mosek.iinfitem.intpnt_iter])) != seen:
            seen = iteration
            primal, dual = reals[mosek.dinfitem.intpnt_primal_obj], reals[mosek.dinfitem.intpnt_dual_obj]
            budget.report("mosek", iteration, abs(primal - dual) / max(abs(dual), 1e-300))
            return must_stop()
        return budget.spent

    return watch


def solve(
    program: BlockProgram, gap: float, budget: Budget, cutoff: float = np.inf, wait: bool = False
) -> Solution:
    """It runs to the end whatever the cutoff. With `wait`, it queues for a token when all are in use."""
    stacked = Stacked.of(program)
    try:
        with fusion_model(stacked) as model:
            configure(model, gap / _cost_range(stacked), budget, wait)
            task = model.getTask()
            ending = task.optimize()
            solution = read_solution(task, stacked, out_of_time=ending in _LIMITS)
    except mosek.Error as error:
        reason = _described(error.errno, error.msg)
        if error.errno == mosek.rescode.err_license_max and budget.spent:  # The wait was cut short.
            return Solution(Stop.LIMIT, reason=reason)
        if "license" in str(error.errno) or "flexlm" in str(error.errno):
            raise LicenceError(f"MOSEK has no working licence ({reason})") from None
        return Solution(Stop.FAILED, reason=reason)
    if ending == mosek.rescode.ok:
        return solution
    return replace(solution, reason="; ".join(filter(None, (solution.reason, _described(ending)))))


def _cost_range(stacked: Stacked) -> float:
    return max(float(np.abs(stacked.cost).sum()), 1.0)


def _described(code: Any, text: str | None = None) -> str:
    name, meaning = mosek.Env.getcodedesc(code)
    return f"{name}, {int(code)}: {' '.join((text or meaning).split()).rstrip('.')}"


def read_solution(task: Any, stacked: Stacked, out_of_time: bool = False) -> Solution:
    """The duals are kept however it ended, since the safe bound holds for any. The moments may be a ray."""
    kind, poor = mosek.soltype.itr, Stop.LIMIT if out_of_time else Stop.FAILED
    if not task.solutiondef(kind):
        return Solution(poor, reason="no solution")
    status, iterations = task.getsolsta(kind), task.getintinf(mosek.iinfitem.intpnt_iter)
    duals = stacked.duals(_entries(task, stacked))
    if status == mosek.solsta.dual_infeas_cer:  # MOSEK's dual is the moment side.
        return Solution(Stop.INFEASIBLE, iterations, duals=duals)
    # The dual of a maximisation asks A'y - c to be in the cone, so y is the moments with no change of sign.
    moments = np.array(task.gety(kind))[: len(stacked.cost)]
    value = stacked.program.offset + float(stacked.cost @ moments)
    found = Solution(Stop.CONVERGED, iterations, value, moments[: stacked.program.shared], duals)
    if status == mosek.solsta.optimal:
        return found
    reason = f"solution status {str(status).removeprefix('solsta.')}"
    if status not in _RAYS:
        if abs(value - safe_bound(stacked.program, duals)) <= _USABLE * _cost_range(stacked):
            return replace(found, stop=Stop.LIMIT if out_of_time else Stop.STALLED, reason=reason)
        if out_of_time and (np.abs(moments) <= 2).all():  # An early iterate still hints at a point.
            return replace(found, stop=Stop.LIMIT, reason=reason)
    return Solution(poor, iterations, duals=duals, reason=reason)


def _entries(task: Any, stacked: Stacked) -> Floats:
    """MOSEK's variables, in the order of the stacked rows."""
    # Fusion puts a variable of its own, fixed at 1, in front of ours.
    scalars = stacked.equalities + dict(stacked.groups).get(1, 0)
    entries, first = [np.array(task.getxx(mosek.soltype.itr))[1 : 1 + scalars]], 0
    for size, count in stacked.groups:
        if size > 1:
            i, j = triangle(size)
            lower = np.array(task.getbarxslice(mosek.soltype.itr, first, first + count, count * len(i)))
            entries.append(lower.reshape(count, -1)[:, i * size - i * (i + 1) // 2 + j].ravel())
            first += count
    return np.concatenate(entries)
