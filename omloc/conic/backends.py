"""Choosing a back end and running it. Each is a module with `solve(program, gap, budget, cutoff)`.

`gap` is the wanted difference between the value and the safe bound, in the program's unit. A solver may end
once the safe bound is above `cutoff`. A module may also have `warm_up(budget)`, for what is done once per
process and is no part of a solve's time.
"""

import math
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import closing
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec

from omloc.conic import costs
from omloc.conic.program import BlockProgram, FamilyShape
from omloc.conic.safe_bound import safe_bound
from omloc.conic.solution import Solution, Stop
from omloc.model.budget import Budget
from omloc.model.errors import LicenceError
from omloc.runtime.background import in_background

BACKENDS = {
    "mosek": "omloc.conic.mosek_backend",
    "clarabel": "omloc.conic.clarabel_backend",
    "arrow": "omloc.conic.arrow.method",
}
_WORTH_LOADING_ARROW = 1.3e8
"""Clarabel's work per iteration above which it loses more time than Numba's import takes."""
_GRACE_SECONDS = 0.5
_MOSEK_GRACE_SECONDS, _MOSEK_GRACE_SHARE = 1.5, 0.05
"""Past a time limit, since MOSEK has a result only once it has undone its presolve."""
_SHORT = 4
"""A solve falls short if its value and its safe bound are so many of the wanted gaps apart."""
_MOST_IN_PROCESS = 1_500_000
"""Entries of Clarabel's dense blocks that it sets up in about half a second."""


def mosek_licence_named() -> bool:
    """Whether the user has set up a licence where MOSEK documents it. Only a solve shows if it works."""
    named = os.environ.get("MOSEKLM_LICENSE_FILE") or os.path.isfile(os.path.expanduser("~/mosek/mosek.lic"))
    return bool(named) and find_spec("mosek") is not None


def candidates(solver: str, shapes: Sequence[FamilyShape], precise: bool = False) -> list[str]:
    """The back ends to try, in order. `precise` asks for more digits than Clarabel reaches above order 1."""
    if solver != "auto":
        return [solver]
    return ["mosek"] * mosek_licence_named() + free_candidates(shapes, precise)


def free_candidates(shapes: Sequence[FamilyShape], prefer_arrow: bool) -> list[str]:
    arrow_wins = prefer_arrow or costs.clarabel_work(shapes) > _WORTH_LOADING_ARROW
    return ["arrow"] * (arrow_wins and costs.fits_arrow(shapes)) + ["clarabel"]


def solve_with(
    names: Sequence[str],
    program: BlockProgram,
    gap: float,
    budget: Budget,
    note: Callable[[str], None],
    cutoff: float = math.inf,
) -> tuple[str, Solution]:
    """Goes on to the next back end after a failure, or where MOSEK falls short, and keeps the best bound."""
    earlier: list[Solution] = []
    for name, fallback in zip(names, [*names[1:], None], strict=True):
        try:
            solution = _solve_promptly(name, program, gap, cutoff, budget, last=fallback is None)
        except LicenceError as error:
            if fallback is None:
                raise
            note(f"{error}; using {fallback}")
            continue
        failed = solution.stop is Stop.FAILED
        if not failed and not (name == "mosek" and fallback and _falls_short(solution, program, gap)):
            break
        goes_on = fallback is not None and not budget.spent
        if goes_on or solution.reason:
            fault = "failed" if failed else "fell short of the accuracy wanted"
            cause = f" ({solution.reason})" if solution.reason else " numerically" if failed else ""
            note(f"{name} {fault}{cause}" + (f"; using {fallback}" if goes_on else ""))
        if not goes_on:
            solution = replace(solution, stop=Stop.LIMIT) if fallback else solution
            break
        earlier.append(solution)
    if earlier:
        best = max([solution, *earlier], key=lambda each: safe_bound(program, each.duals))
        seconds = solution.seconds + sum(each.seconds for each in earlier)
        solution = replace(solution, duals=best.duals, seconds=seconds)
    return name, solution


def _falls_short(solution: Solution, program: BlockProgram, gap: float) -> bool:
    """MOSEK says `optimal` at up to a thousand times its tolerances, where a free solver may do better."""
    if solution.stop is Stop.LIMIT or (bound := safe_bound(program, solution.duals)) == math.inf:
        return False
    return solution.value is None or not abs(solution.value - bound) <= _SHORT * gap


def _dense_entries(program: BlockProgram) -> int:
    return sum(
        family.count * block.entries.height**2 for family in program.families for block in family.blocks
    )


def _solve_promptly(
    name: str, program: BlockProgram, gap: float, cutoff: float, budget: Budget, last: bool
) -> Solution:
    """Solvers look at the budget once per iteration, so one in a long step may give no answer in time."""
    called, module = time.perf_counter(), BACKENDS[name]
    work = partial(_timed, module, program, gap, cutoff)
    try:
        if name == "mosek":
            if find_spec("mosek") is None:
                raise LicenceError("MOSEK is not installed; it has no wheel for some platforms")
            late = _MOSEK_GRACE_SECONDS + _MOSEK_GRACE_SHARE * budget.time_limit
            # With another solver to turn to, there is no reason to queue for a token.
            return _in_thread(partial(work, wait=last), budget, late)
        if name == "clarabel" and _dense_entries(program) > _MOST_IN_PROCESS:
            return _in_child(module, work, budget)
        return _in_thread(work, budget)
    except TimeoutError:
        return Solution(Stop.LIMIT, seconds=time.perf_counter() - called)
    except ChildProcessError as error:
        if budget.spent:  # Ctrl-C ends a child that is still starting.
            return Solution(Stop.LIMIT, seconds=time.perf_counter() - called)
        return Solution(Stop.FAILED, seconds=time.perf_counter() - called, reason=str(error))


def _in_child(module: str, work: Callable[[Budget], Solution], budget: Budget) -> Solution:
    """Clarabel holds Python's lock while it sets up, for up to a minute: no thread or signal reaches it."""
    from omloc.runtime.child import Child

    with closing(Child(module, budget.threads)) as child:
        return child.call(work, budget=budget, grace=_GRACE_SECONDS)


def _in_thread(work: Callable[[Budget], Solution], budget: Budget, late: float = 0.0) -> Solution:
    """A result may come `late` seconds past the time limit. A thread that is stuck is left to end alone."""
    budget.wait_for(answer := in_background(partial(work, budget)))
    wait([answer], _GRACE_SECONDS)
    while not (answer.done() or budget.interrupted) and budget.elapsed < budget.time_limit + late:
        wait([answer], 0.05)
    return answer.result(0)


def warm_up(module: str, budget: Budget) -> None:
    getattr(import_module(module), "warm_up", lambda budget: None)(budget)


def _timed(
    module: str, program: BlockProgram, gap: float, cutoff: float, budget: Budget, **options: bool
) -> Solution:
    warm_up(module, budget)
    backend = import_module(module)
    with budget.limiting_threads():
        started = time.perf_counter()
        solution = backend.solve(program, gap, budget, cutoff, **options)
        return replace(solution, seconds=time.perf_counter() - started)
