"""Choosing a back end and running it. Each is a module with `solve(program, gap, budget) -> Solution`.

`gap` is the wanted difference between the value and the safe bound, in the program's unit. A module may
also have `warm_up(budget)`, for what is done once per process and is no part of a solve's time.
"""

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from omloc.conic import costs
from omloc.conic.program import BlockProgram, FamilyShape
from omloc.conic.solution import Solution, Stop
from omloc.model.budget import Budget
from omloc.model.errors import LicenceError

BACKENDS = {
    "mosek": "omloc.conic.mosek_backend",
    "clarabel": "omloc.conic.clarabel_backend",
    "arrow": "omloc.conic.arrow.method",
}
_WORTH_LOADING_ARROW = 1.3e8
"""Clarabel's work per iteration above which it loses more time than Numba's import takes."""
_GRACE_SECONDS = 0.5
_MOST_IN_PROCESS = 1_500_000
"""Entries of Clarabel's dense blocks that it sets up in about half a second."""


def mosek_licence_named() -> bool:
    """Whether the user has set up a licence where MOSEK documents it. Only a solve shows if it works."""
    named = os.environ.get("MOSEKLM_LICENSE_FILE") or os.path.isfile(Path("~/mosek/mosek.lic").expanduser())
    return bool(named) and find_spec("mosek") is not None


def candidates(solver: str, shapes: Sequence[FamilyShape], precise: bool = False) -> list[str]:
    """The back ends to try, in order. `precise` asks for more digits than Clarabel reaches above order 1."""
    if solver != "auto":
        return [solver]
    arrow_wins = (precise or costs.clarabel_work(shapes) > _WORTH_LOADING_ARROW) and costs.fits_arrow(shapes)
    return ["mosek"] * mosek_licence_named() + ["arrow"] * arrow_wins + ["clarabel"]


def solve_with(
    names: Sequence[str], program: BlockProgram, gap: float, budget: Budget, note: Callable[[str], None]
) -> tuple[str, Solution]:
    """Goes on to the next back end after a failed licence or a numerical failure."""
    for name, fallback in zip(names, names[1:], strict=False):
        try:
            if (solution := _solve_promptly(name, program, gap, budget)).stop is not Stop.FAILED:
                return name, solution
            note(f"{name} failed numerically; using {fallback}")
        except LicenceError as error:
            note(f"{error}; using {fallback}")
    return names[-1], _solve_promptly(names[-1], program, gap, budget)


def _dense_entries(program: BlockProgram) -> int:
    return sum(
        family.count * block.entries.height**2 for family in program.families for block in family.blocks
    )


def _solve_promptly(name: str, program: BlockProgram, gap: float, budget: Budget) -> Solution:
    """Solvers look at the budget once per iteration, so one in a long step may give no answer in time."""
    if name == "mosek" and find_spec("mosek") is None:
        raise LicenceError("MOSEK is not installed; it has no wheel for some platforms")
    called = time.perf_counter()
    large = name == "clarabel" and _dense_entries(program) > _MOST_IN_PROCESS
    try:
        return (_in_child if large else _in_thread)(BACKENDS[name], program, gap, budget)
    except (TimeoutError, ChildProcessError):
        return Solution(Stop.LIMIT if budget.spent else Stop.FAILED, seconds=time.perf_counter() - called)


def _in_child(module: str, program: BlockProgram, gap: float, budget: Budget) -> Solution:
    """Clarabel holds Python's lock while it sets up, for up to a minute: no thread or signal reaches it."""
    from omloc.runtime.child import Child

    with closing(Child(module, budget.threads)) as child:
        return child.call(_timed, module, program, gap, budget=budget, grace=_GRACE_SECONDS)


def _in_thread(module: str, program: BlockProgram, gap: float, budget: Budget) -> Solution:
    """A thread that is stuck is left to end by itself."""
    answer: Future[Solution] = Future()

    def work() -> None:
        try:
            answer.set_result(_timed(module, program, gap, budget))
        except BaseException as error:
            answer.set_exception(error)

    worker = threading.Thread(target=work, name=module, daemon=True)
    worker.start()
    budget.wait_for(answer)
    worker.join(_GRACE_SECONDS)
    return answer.result(0)


def _timed(module: str, program: BlockProgram, gap: float, budget: Budget) -> Solution:
    backend = import_module(module)
    getattr(backend, "warm_up", lambda budget: None)(budget)
    with budget.limiting_threads():
        started = time.perf_counter()
        return replace(backend.solve(program, gap, budget), seconds=time.perf_counter() - started)
