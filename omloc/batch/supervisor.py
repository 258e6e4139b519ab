"""Warm solving processes, watched from outside so that limits hold even if a solver never returns."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait

from omloc.batch.stored import Failure, Outcome
from omloc.batch.task import Finished, Task, versions
from omloc.model.budget import Budget
from omloc.runtime.child import Child

_WATCH_SECONDS = 0.02
_START_SECONDS = 900
_GRACE_SECONDS, _GRACE_SHARE = 5.0, 0.1
"""How far a solve may overrun its own time limit before it is killed."""


class Solvers:
    """Runs each task in an idle process, or in a new one. Any number of threads may call it at once."""

    def __init__(self) -> None:
        self._idle: list[Child] = []
        self._lock = threading.Lock()

    def run(self, task: Task, cancelled: Callable[[], bool]) -> Outcome | None:
        """None if it was cancelled."""
        try:
            process = self._take(task.resources.threads)
        except OSError as error:
            return _failed(Failure.CRASH, f"its process could not be started: {error.strerror}").outcome
        finished = None
        try:
            finished = _supervise(process, task, cancelled)
        finally:
            if finished is not None and finished.reusable:
                with self._lock:
                    self._idle.append(process)
            else:
                process.close()
        return None if finished is None else finished.outcome

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def _take(self, threads: int) -> Child:
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()).alive and process.threads == threads:
                    return process
                process.close()
        return Child("omloc.batch.worker", threads)


def _supervise(process: Child, task: Task, cancelled: Callable[[], bool]) -> Finished | None:
    from omloc.batch import worker  # It loads the engines, which a report has no use for.

    most_bytes, before = task.resources.memory_limit or math.inf, 0
    allowed, since = float(_START_SECONDS), time.monotonic()

    def start_clock(_: object) -> None:
        nonlocal allowed, since, before
        since, allowed, before = time.monotonic(), _allowed_seconds(task), process.resident_bytes

    answer = process.submit(worker.answer, task, budget=Budget(progress=start_clock))
    while not wait([answer], _WATCH_SECONDS).done:
        if cancelled():
            return None
        if allowed < time.monotonic() - since:
            return _failed(Failure.TIMEOUT, f"killed after {allowed:g} s")
        if most_bytes < math.inf and (used := process.resident_bytes) > most_bytes:
            sizes = f"{used / 2**20:,.0f} MB, above the limit of {most_bytes / 2**20:,.0f} MB"
            return _failed(Failure.MEMORY, f"killed at {sizes}")
    if error := answer.exception():
        return None if cancelled() else _failed(Failure.CRASH, str(error))
    # Memory that the allocator has kept would count against the next job.
    bloated = process.resident_bytes - before > (most_bytes - before) / 4
    return Finished(answer.result().outcome, answer.result().reusable and not bloated)


def _allowed_seconds(task: Task) -> float:
    own_limit = (task.settings.time_limit or math.inf) * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    return min(task.resources.timeout or math.inf, own_limit)


def _failed(failure: Failure, message: str) -> Finished:
    return Finished(Outcome(None, failure, message, versions()), reusable=False)
