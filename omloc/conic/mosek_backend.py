"""MOSEK Fusion, on the sum-of-squares form: one equality per moment, whose duals are the moments.

MOSEK stores a block as its lower triangle by columns, unscaled. Results are read through the task,
which unlike Fusion accepts a solution from outside, so that the reader can be tested without a licence.
"""

from typing import Any

import mosek
import numpy as np
from mosek.fusion import Domain, Expr, Matrix, Model, ObjectiveSense, OptimizeError

from omloc.conic.program import BlockProgram, triangle
from omloc.conic.solution import Solution, Stop
from omloc.conic.stacked import Stacked
from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.errors import LicenceError

_STOPS = {
    mosek.solsta.optimal: Stop.CONVERGED,
    mosek.solsta.dual_infeas_cer: Stop.INFEASIBLE,  # MOSEK's dual is the moment side.
    mosek.solsta.prim_infeas_cer: Stop.FAILED,
}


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


def configure(model: Any, relative_gap: float, budget: Budget) -> None:
    model.setSolverParam("numThreads", budget.threads)
    if np.isfinite(budget.time_limit):
        model.setSolverParam("optimizerMaxTime", budget.remaining)
    for name in ("intpntCoTolRelGap", "intpntCoTolPfeas", "intpntCoTolDfeas"):
        model.setSolverParam(name, float(np.clip(relative_gap, 1e-11, 1e-8)))


def solve(program: BlockProgram, gap: float, budget: Budget) -> Solution:
    stacked = Stacked.of(program)
    with fusion_model(stacked) as model:
        configure(model, gap / max(float(np.abs(stacked.cost).sum()), 1.0), budget)
        model.setDataCallbackHandler(lambda *_: int(budget.spent))
        try:
            model.solve()
        except OptimizeError as error:
            code = getattr(error.__context__, "errno", None)
            if is_licence_code(code):
                raise LicenceError(
                    f"MOSEK has no working licence ({str(code).removeprefix('rescode.')})"
                ) from None
            return Solution(Stop.FAILED)
        return read_solution(model.getTask(), stacked, budget.spent)


def is_licence_code(code: Any) -> bool:
    return "license" in str(code) or "flexlm" in str(code)


def read_solution(task: Any, stacked: Stacked, out_of_time: bool = False) -> Solution:
    kind = mosek.soltype.itr
    if not task.solutiondef(kind):
        return Solution(Stop.LIMIT if out_of_time else Stop.FAILED)
    stop = _STOPS.get(task.getsolsta(kind), Stop.LIMIT if out_of_time else Stop.STALLED)
    # Fusion puts a variable of its own, fixed at 1, in front of ours.
    entries = [np.array(task.getxx(kind))[1 : 1 + stacked.equalities + dict(stacked.groups).get(1, 0)]]
    first = 0
    for size, count in stacked.groups:
        if size > 1:
            i, j = triangle(size)
            lower = np.array([task.getbarxj(kind, first + block) for block in range(count)])
            entries.append(lower[:, i * size - i * (i + 1) // 2 + j].ravel())
            first += count
    duals, iterations = stacked.duals(np.concatenate(entries)), task.getintinf(mosek.iinfitem.intpnt_iter)
    if stop is Stop.INFEASIBLE:
        return Solution(stop, iterations, duals=duals)
    # The dual of a maximisation asks A'y - c to be in the cone, so y is the moments with no change of sign.
    moments = np.array(task.gety(kind))[: len(stacked.cost)]
    value = stacked.program.offset + float(stacked.cost @ moments)
    return Solution(stop, iterations, value, moments[: stacked.program.shared], duals)
