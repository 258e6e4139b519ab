"""Calling functions in a child process, which stays warm between calls and can be ended at any moment.

It is a plain subprocess: the standard pools cannot kill one job, and a Dask worker may not start them.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import psutil

from omloc.model.budget import Budget, Progress

Value = TypeVar("Value")
_THREADED = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "RAYON")
_THREAD_VARIABLES = (*(f"{library}_NUM_THREADS" for library in _THREADED), "VECLIB_MAXIMUM_THREADS")
_DYING_SECONDS = 5.0


class Child:
    """Takes one call at a time. `module` is imported at once. Close it, as with `contextlib.closing`."""

    def __init__(self, module: str, threads: int = 1) -> None:
        self.threads = threads
        # Libraries size their thread pools as they load, so the limit must be there from the start.
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        # Dask's nanny sets this, and glibc then gives every large array fresh pages, which is slow.
        environment.pop("MALLOC_TRIM_THRESHOLD_", None)
        command = [sys.executable, "-P", "-m", "omloc.runtime.child_main", module]
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._log}
        # A child dies with the thread that started it, so that must be one which lasts as long.
        self._sender = ThreadPoolExecutor(1, "omloc-child")
        self._process = self._sender.submit(psutil.Popen, command, env=environment, **streams).result()
        self._answer: Future[Any] = Future()
        self._death: ChildProcessError | None = None
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def alive(self) -> bool:
        return self._death is None

    @property
    def resident_bytes(self) -> int:
        with suppress(psutil.Error):
            return sum(int(process.memory_info().rss) for process in self._family())
        return 0

    def submit(self, function: Callable[..., Value], *arguments: object, budget: Budget) -> Future[Value]:
        """Starts `function(*arguments, budget)` there. The future has ChildProcessError if the child dies."""
        self._answer, self._budget = Future(), budget
        self._tell_of_death()
        self._send((function, arguments, replace(budget, progress=None)))
        return self._answer

    def call(self, function: Callable[..., Value], *arguments: object, budget: Budget, grace: float) -> Value:
        """Once the budget is spent, waits `grace` seconds for the child's best, then raises TimeoutError."""
        answer = self.submit(function, *arguments, budget=budget)
        budget.wait_for(answer)
        if not answer.done():
            self._send(None)  # Spends the child's budget.
        return answer.result(grace)

    def close(self) -> None:
        for process in self._family():
            with suppress(psutil.Error):
                process.kill()
        self._listener.join()
        self._sender.shutdown()
        for stream in (self._process.stdin, self._process.stdout, self._log):
            with suppress(OSError):
                stream.close()

    def _send(self, request: object) -> None:
        # A child that is still loading does not read. The listener tells of one that is dead.
        self._sender.submit(self._process.stdin.write, pickle.dumps(request, pickle.HIGHEST_PROTOCOL))
        self._sender.submit(self._process.stdin.flush)

    def _listen(self) -> None:
        with suppress(Exception):  # Whatever ends the talk, no caller may be left waiting.
            while True:
                reply = pickle.load(self._process.stdout)
                if isinstance(reply, Progress):
                    self._budget.report(reply.stage, reply.steps, reply.gap)
                elif isinstance(reply, Exception):
                    self._answer.set_exception(reply)
                else:
                    self._answer.set_result(reply)
        self._death = ChildProcessError(self._cause_of_death())
        self._tell_of_death()

    def _tell_of_death(self) -> None:
        if self._death is not None:
            with suppress(InvalidStateError):  # It had answered.
                self._answer.set_exception(self._death)

    def _family(self) -> list[psutil.Process]:
        """A large Clarabel solve runs in a child of the child."""
        with suppress(psutil.Error):
            return [self._process, *self._process.children()]
        return [self._process]

    def _cause_of_death(self) -> str:
        try:
            code = int(self._process.wait(_DYING_SECONDS) or 0)
        except psutil.TimeoutExpired:
            return "its process stopped answering"
        if code < 0:
            hint = ", as happens when the system runs out of memory" if code == -signal.SIGKILL else ""
            return f"its process was ended by signal {-code}{hint}"
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 500, 0))
        last_words = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"its process ended with exit code {code}", *last_words])
