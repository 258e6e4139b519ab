"""A solving process: takes tasks on standard input and answers on standard output, until its parent ends."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from functools import cache
from queue import SimpleQueue
from typing import BinaryIO

from omloc.api import solve, solve_demand
from omloc.batch.stored import Failure, Outcome
from omloc.batch.task import Finished, Started, Task, versions
from omloc.model.errors import InputError, TooLargeError
from omloc.model.settings import Settings

_PR_SET_PDEATHSIG = 1
_TRIAL_POINTS = ((0, 0), (4, 0), (1, 3), (5, 4), (2, 1))


def serve() -> None:
    # Terminals and Slurm signal every process. The parent decides, so no cut-short answer is ever sent.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform == "linux":
        # The listener below cannot run while a solver holds the interpreter's lock; the kernel can.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # Whatever a library prints must not get among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), tasks), daemon=True).start()
    while True:
        _answer(tasks.get(), replies)


def _listen(stream: BinaryIO, tasks: SimpleQueue[Task]) -> None:
    try:
        while True:
            tasks.put(pickle.load(stream))
    finally:
        os._exit(0)


def _answer(task: Task, replies: BinaryIO) -> None:
    for solver in _solvers(task.settings):
        _warm_up(solver)
    threads = threading.active_count()
    _send(Started(), replies)
    outcome = replace(_solve(task), versions=versions())
    # A solver that a time limit left behind would take a core from the next job.
    reusable = threading.active_count() <= threads and outcome.failure is not Failure.MEMORY
    _send(Finished(outcome, reusable), replies)


def _send(reply: Started | Finished, replies: BinaryIO) -> None:
    pickle.dump(reply, replies)
    replies.flush()


def _solvers(settings: Settings) -> list[str | None]:
    if settings.method == "direct":
        return [None]
    return ["auto", "arrow"] if settings.solver in (None, "auto") else [settings.solver]


@cache
def _warm_up(solver: str | None) -> None:
    """Imports and compiles on a tiny problem, or the first job's time would be mostly that."""
    with suppress(Exception):  # The job itself will report a fault that matters to it.
        for problem in ("weber", "range"):
            method = "auto" if solver else "direct"
            solve(_TRIAL_POINTS, problem=problem, method=method, solver=solver, threads=1)


def _solve(task: Task) -> Outcome:
    try:
        return Outcome(solve_demand(task.demand, replace(task.settings, threads=task.resources.threads)))
    except (MemoryError, TooLargeError) as error:
        return Outcome(failure=Failure.MEMORY, message=str(error) or "out of memory")
    except InputError as error:
        return Outcome(failure=Failure.ERROR, message=str(error))
    except Exception as error:
        return Outcome(failure=Failure.ERROR, message=f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    serve()
