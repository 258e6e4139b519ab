"""Work on a thread that its caller may abandon, and ending the process while such work goes on.

As a process ends, native libraries free their global state. A thread still inside one then crashes it.
"""

import atexit
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

Value = TypeVar("Value")
_NAME = "omloc-solver"
_MOST_SECONDS_AT_EXIT = 30.0


def in_background(work: Callable[[], Value]) -> Future[Value]:
    answer: Future[Value] = Future()

    def run() -> None:
        try:
            answer.set_result(work())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, name=_NAME, daemon=True).start()
    return answer


def exit_past_running_work(code: int) -> None:
    """For a command, which owns its process: if there is such work, ends at once and frees nothing."""
    if _running():
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(code)


@atexit.register
def _wait_for_running_work() -> None:
    """The work's budget is spent, so it ends with the step that it is in."""
    deadline = time.perf_counter() + _MOST_SECONDS_AT_EXIT
    for thread in _running():
        thread.join(max(deadline - time.perf_counter(), 0))


def _running() -> list[threading.Thread]:
    return [thread for thread in threading.enumerate() if thread.name == _NAME]
