"""What a batch's child process does with a task."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module

from omloc.api import fit, solve, solve_demand
from omloc.batch.stored import Failure, Outcome
from omloc.batch.task import Finished, Task, versions
from omloc.conic.backends import BACKENDS, mosek_licence_named
from omloc.fitting.fit import fit_demand
from omloc.model.budget import Budget
from omloc.model.errors import InputError, TooLargeError
from omloc.model.fits.fit_settings import FitSettings
from omloc.model.settings import Settings

_TRIAL_POINTS = ((0, 0), (4, 0), (1, 3), (5, 4), (2, 1))


def answer(task: Task, budget: Budget) -> Finished:
    """Reports once, when the solvers are loaded and the job's clock starts."""
    if isinstance(task.settings, FitSettings):
        _try_once(fit, criterion=task.settings.criterion)
    elif task.settings.several:
        _try_once(solve, problem="center", facilities=2)
    else:
        for solver in _solvers(task.settings):
            _warm_up(solver)
    threads = threading.active_count()
    budget.report("solving")
    outcome = replace(_solve(task), versions=versions())
    # A solver that a time limit left behind would take a core from the next job.
    reusable = threading.active_count() <= threads and outcome.failure is not Failure.MEMORY
    return Finished(outcome, reusable)


def _solvers(settings: Settings) -> list[str | None]:
    if settings.method == "direct":
        return [None]
    if settings.solver in (None, "auto"):
        return ["clarabel", "arrow", *["mosek"] * mosek_licence_named()]
    return [settings.solver]


@cache
def _warm_up(solver: str | None) -> None:
    """Imports and compiles on a tiny problem, or the first job's time would be mostly that."""
    with suppress(Exception):  # The job itself will report a fault that matters to it.
        if solver == "mosek":  # It is only loaded, since a solve would take a licence token.
            import_module(BACKENDS[solver])
            solver = "clarabel"
        for problem in ("weber", "range"):
            method = "auto" if solver else "direct"
            solve(_TRIAL_POINTS, problem=problem, method=method, solver=solver, threads=1)


@cache
def _try_once(entry_point: Callable[..., object], **options: object) -> None:
    entry_point(_TRIAL_POINTS, threads=1, **options)


def _solve(task: Task) -> Outcome:
    settings = replace(task.settings, threads=task.resources.threads)
    try:
        if isinstance(settings, FitSettings):
            assert task.demand is not None
            return Outcome(fit_demand(task.demand, settings))
        return Outcome(solve_demand(task.demand, settings))
    except (MemoryError, TooLargeError) as error:
        return Outcome(failure=Failure.MEMORY, message=str(error) or "out of memory")
    except InputError as error:
        return Outcome(failure=Failure.ERROR, message=str(error))
    except Exception as error:
        return Outcome(failure=Failure.ERROR, message=f"{type(error).__name__}: {error}")
