"""A stand-in for MOSEK's optimiser and token server, as their manuals describe them. Clarabel solves."""

import time
from dataclasses import dataclass

import mosek
import numpy as np

from tests.conic.tasks import solve_task

CODE, STATUS, CALLER, ITR = mosek.rescode, mosek.solsta, mosek.callbackcode, mosek.soltype.itr


@dataclass
class StandIn:
    """It answers `status`, with its matrices times `spoil` and its moments times `stretch`."""

    status: object = STATUS.optimal
    ending: object = CODE.ok
    error: Exception | None = None
    spoil: float = 1.0
    stretch: float = 1.0
    busy_polls: float = 0
    iterations: int = 3
    step: object = lambda: None
    finish: object = lambda: None
    solves: int = 0
    tokens_held: int = 0

    def install(self, monkeypatch):
        monkeypatch.setattr(mosek.Task, "set_InfoCallback", lambda task, call: setattr(task, "call", call))
        monkeypatch.setattr(mosek.Task, "optimize", lambda task: self.optimize(task))

    def optimize(self, task):
        reals, integers = np.zeros(len(mosek.dinfitem.values)), np.zeros(len(mosek.iinfitem.values), int)

        def told_to_stop(caller):
            return task.call(caller, reals, integers, [])

        if self.error:
            raise self.error
        while self.busy_polls > 0:
            if not task.getintparam(mosek.iparam.license_wait):
                raise mosek.Error(CODE.err_license_max, "Maximum number of licenses is reached.")
            if told_to_stop(CALLER.im_license_wait):
                return CODE.trm_user_callback
            self.busy_polls -= 1
            time.sleep(0.001)
        self.solves += 1
        self.tokens_held = task.getintparam(mosek.iparam.cache_license)
        status, ending = self.status, self.ending
        scalars, moments, matrices = solve_task(task)[1]
        for iteration in range(self.iterations):
            integers[mosek.iinfitem.intpnt_iter] = iteration
            reals[[mosek.dinfitem.intpnt_primal_obj, mosek.dinfitem.intpnt_dual_obj]] = 1 - 0.1**iteration, 1
            if told_to_stop(CALLER.intpnt) or told_to_stop(CALLER.conic):
                status, ending = STATUS.unknown, CODE.trm_user_callback
                break
            self.step()
        self.finish()
        put_solution(task, status, scalars, self.stretch * moments, [self.spoil * x for x in matrices])
        return ending


def put_solution(task, status, scalars, moments, matrices):
    task.putxx(ITR, scalars)
    task.puty(ITR, moments)
    for index, matrix in enumerate(matrices):
        task.putbarxj(ITR, index, matrix)
    task.getsolsta = lambda kind: status  # A task has no way to be told its status.
