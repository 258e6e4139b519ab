"""What a run asks of a place to solve in, and the pool of local processes."""

import threading
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Protocol

from omloc.batch.stored import Outcome
from omloc.batch.supervisor import Solvers
from omloc.batch.task import Task

WAIT_SECONDS = 0.05


class Pool(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, key: str, task: Task) -> None: ...

    def collect(self) -> list[tuple[str, Outcome]]:
        """The jobs that have ended since the last call. Waits a moment if there are none."""

    def close(self) -> None:
        """Ends whatever still runs."""


class LocalPool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._solvers = Solvers()
        self._watchers = ThreadPoolExecutor(size, "omloc-batch")
        self._running: dict[Future[Outcome | None], str] = {}
        self._closing = threading.Event()

    def has_room(self) -> bool:
        # One task waits in line, so that no process idles while a record is being written.
        return len(self._running) <= self._size

    def submit(self, key: str, task: Task) -> None:
        self._running[self._watchers.submit(self._solvers.run, task, self._closing.is_set)] = key

    def collect(self) -> list[tuple[str, Outcome]]:
        ended = wait(self._running, WAIT_SECONDS, FIRST_COMPLETED).done
        outcomes = [(self._running.pop(future), future.result()) for future in ended]
        return [(key, outcome) for key, outcome in outcomes if outcome is not None]

    def close(self) -> None:
        self._closing.set()
        self._watchers.shutdown(cancel_futures=True)
        self._solvers.close()
