"""Warm solving processes, watched from outside so that limits hold even if a solver never returns.

They are plain subprocesses: the standard pools cannot kill one job, and a Dask worker may not start them.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

import psutil

from omloc.batch.stored import Failure, Outcome
from omloc.batch.task import Finished, Started, Task, versions

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)
_WATCH_SECONDS = 0.02
_START_SECONDS = 900
_GRACE_SECONDS, _GRACE_SHARE = 5.0, 0.1
"""How far a solve may overrun its own time limit before it is killed."""


class Solvers:
    """Runs each task in an idle process, or in a new one. Any number of threads may call it at once."""

    def __init__(self) -> None:
        self._idle: list[_Process] = []
        self._lock = threading.Lock()

    def run(self, task: Task, cancelled: Callable[[], bool]) -> Outcome | None:
        """None if it was cancelled."""
        try:
            process = self._take(task.resources.threads)
        except OSError as error:
            return _failed(Failure.CRASH, f"its process could not be started: {error.strerror}").outcome
        finished = None
        try:
            finished = process.run(task, cancelled)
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

    def _take(self, threads: int) -> "_Process":
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()).alive and process.threads == threads:
                    return process
                process.close()
        return _Process(threads)


class _Process:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        # Libraries size their thread pools as they load, so the limit must be there from the start.
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._child = psutil.Popen(
            [sys.executable, "-P", "-m", "omloc.batch.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment,
        )
        self._replies: SimpleQueue[Started | Finished | None] = SimpleQueue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def alive(self) -> bool:
        return self._listener.is_alive()

    def run(self, task: Task, cancelled: Callable[[], bool]) -> Finished | None:
        with suppress(OSError):  # The listener tells of a dead process.
            pickle.dump(task, self._child.stdin, pickle.HIGHEST_PROTOCOL)
            self._child.stdin.flush()
        most_bytes, before = task.resources.memory_limit or math.inf, 0
        allowed, since = float(_START_SECONDS), time.monotonic()
        while True:
            try:
                reply = self._replies.get(timeout=_WATCH_SECONDS)
            except Empty:
                if cancelled():
                    return None
                if time.monotonic() - since > allowed:
                    return _failed(Failure.TIMEOUT, f"killed after {allowed:g} s")
                if most_bytes < math.inf and (used := self._resident_bytes()) > most_bytes:
                    sizes = f"{used / 2**20:,.0f} MB, above the limit of {most_bytes / 2**20:,.0f} MB"
                    return _failed(Failure.MEMORY, f"killed at {sizes}")
                continue
            if reply is None:
                return None if cancelled() else _failed(Failure.CRASH, self._cause_of_death())
            if isinstance(reply, Finished):
                # Memory that the allocator has kept would count against the next job.
                bloated = self._resident_bytes() - before > (most_bytes - before) / 4
                return Finished(reply.outcome, reply.reusable and not bloated)
            allowed, since, before = _allowed_seconds(task), time.monotonic(), self._resident_bytes()

    def close(self) -> None:
        for process in self._family():
            with suppress(psutil.Error):
                process.kill()
        self._child.wait()
        self._listener.join()
        for stream in (self._child.stdin, self._child.stdout, self._log):
            with suppress(OSError):
                stream.close()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(self._child.stdout))
        self._replies.put(None)

    def _family(self) -> list[psutil.Process]:
        """A large Clarabel solve runs in a process of its own."""
        try:
            return [self._child, *self._child.children()]
        except psutil.Error:
            return [self._child]

    def _resident_bytes(self) -> int:
        try:
            return sum(int(process.memory_info().rss) for process in self._family())
        except psutil.Error:
            return 0

    def _cause_of_death(self) -> str:
        try:
            code = int(self._child.wait(_GRACE_SECONDS) or 0)
        except psutil.TimeoutExpired:
            return "its process stopped answering"
        if code < 0:
            hint = ", as happens when the system runs out of memory" if code == -signal.SIGKILL else ""
            return f"its process was ended by signal {-code}{hint}"
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 500, 0))
        last_words = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"its process ended with exit code {code}", *last_words])


def _allowed_seconds(task: Task) -> float:
    own_limit = (task.settings.time_limit or math.inf) * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    return min(task.resources.timeout or math.inf, own_limit)


def _failed(failure: Failure, message: str) -> Finished:
    return Finished(Outcome(None, failure, message, versions()), reusable=False)
