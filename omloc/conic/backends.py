"""Choosing a back end and running it. Each is a module with `solve(program, gap, budget) -> Solution`.

`gap` is the wanted difference between the value and the safe bound, in the program's unit. A module may
also have `warm_up(budget)`, for what is done once per process and is no part of a solve's time.
"""

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from omloc.conic import costs
from omloc.conic.apart import solve_apart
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
    """Solvers look at the budget once per iteration. One stuck in a long step is left to end by itself."""
    called = time.perf_counter()
    if name == "clarabel" and _dense_entries(program) > _MOST_IN_PROCESS:
        solution = solve_apart(BACKENDS[name], program, gap, budget, _GRACE_SECONDS)
        return replace(solution, seconds=time.perf_counter() - called)
    answer: Future[Solution] = Future()

    def work() -> None:
        try:
            backend = import_module(BACKENDS[name])
            getattr(backend, "warm_up", lambda budget: None)(budget)
            with budget.limiting_threads():
                started = time.perf_counter()
                solution = backend.solve(program, gap, budget)
            answer.set_result(replace(solution, seconds=time.perf_counter() - started))
        except BaseException as error:
            answer.set_exception(error)

    if name == "mosek" and find_spec("mosek") is None:
        raise LicenceError("MOSEK is not installed; it has no wheel for some platforms")
    worker = threading.Thread(target=work, name=f"omloc-{name}", daemon=True)
    worker.start()
    budget.wait_for(worker)
    worker.join(_GRACE_SECONDS)
    return answer.result() if answer.done() else Solution(Stop.LIMIT, seconds=time.perf_counter() - called)
