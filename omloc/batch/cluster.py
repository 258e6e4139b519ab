"""A Dask cluster as a pool. Points go out with each task and results come back, so no disk is shared."""

import logging
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from omloc.batch.pools import WAIT_SECONDS
from omloc.batch.stored import Failure, Outcome
from omloc.batch.supervisor import Solvers
from omloc.batch.task import Task
from omloc.model.errors import InputError, quoted

_ANSWER_SECONDS = 10
_CENSUS_SECONDS = 2
_LEAST_QUEUE = 256
"""An adaptive cluster grows only if it sees work waiting."""
_MOST_QUEUED_BYTES = 2**28

_solvers = Solvers()
"""Used on the workers, where it keeps processes warm from one task to the next."""


def _solve(name: str, task: Task) -> Outcome | None:
    from distributed import get_worker

    tasks = get_worker().state.tasks

    def cancelled() -> bool:
        # Dask cannot stop a running task; it only marks one that nobody waits for any more.
        return getattr(tasks.get(name), "state", None) == "cancelled"

    outcome = _solvers.run(task, cancelled)
    # On a node that is being taken away, the solving process may die just before its worker.
    return _solvers.run(task, cancelled) if outcome and outcome.failure is Failure.CRASH else outcome


def _release() -> None:
    _solvers.close()


class DaskPool:
    def __init__(self, address: str, note: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "a scheduler needs the extra omloc[dask]; run: pip install distributed"
            ) from None
        self._address, self._note = address, note
        self._running: dict[str, tuple[Any, Task]] = {}
        self._slots, self._counted = -1, -float(_CENSUS_SECONDS)
        # The client logs a traceback for each fault that is reported here in one line.
        self._logger = logging.getLogger("distributed.client")
        self._level = self._logger.level
        self._logger.setLevel(logging.CRITICAL + 1)
        try:
            self._client = distributed.Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            self._logger.setLevel(self._level)
            raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None

    def has_room(self) -> bool:
        if len(self._running) <= self._slots:
            return True
        queued = sum(task.demand.points.nbytes for _, task in self._running.values() if task.demand)
        return len(self._running) < max(_LEAST_QUEUE, 2 * self._slots) and queued < _MOST_QUEUED_BYTES

    def submit(self, key: str, task: Task) -> None:
        # A name of its own, or Dask would hand a retried job the failure that it remembers.
        name = f"omloc-{uuid.uuid4().hex}"
        self._check_connection()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._running[key] = self._client.submit(_solve, name, task, key=name), task

    def collect(self) -> list[tuple[str, Outcome]]:
        self._count_slots()
        ended = []
        for key, (future, task) in list(self._running.items()):
            if not future.done():
                continue
            try:
                outcome = _outcome(future)
            except TimeoutError:  # Its worker was lost with the result, and Dask is solving it again.
                break
            if outcome is not None:
                del self._running[key]
                ended.append((key, outcome))
            elif not ended:
                self.submit(key, task)
        if not ended:
            self._check_connection()
            time.sleep(WAIT_SECONDS)
        return ended

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone, and then there is nothing to tidy.
            self._check_connection()
            self._client.cancel([future for future, _ in self._running.values()])
            self._client.run(_release, on_error="ignore", callback_timeout=_CENSUS_SECONDS)
        with suppress(OSError):
            self._client.close(timeout=_CENSUS_SECONDS)
        self._logger.setLevel(self._level)

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise InputError(
                f"lost the Dask scheduler at {quoted(self._address)}; finished jobs are kept, so run again"
            )

    def _count_slots(self) -> None:
        if time.monotonic() - self._counted < _CENSUS_SECONDS or self._client.status != "running":
            return
        self._counted = time.monotonic()
        with suppress(OSError):
            slots = sum(self._client.nthreads(callback_timeout=_CENSUS_SECONDS).values())
            if slots == 0 and self._slots != 0:
                self._note("the scheduler has no workers; waiting for some")
            self._slots = slots


def _outcome(future: Any) -> Outcome | None:
    """None if the cluster dropped the task, as it does on a restart."""
    from distributed import KilledWorker

    try:
        return future.result(timeout=_ANSWER_SECONDS)
    except CancelledError:
        return None
    except KilledWorker:
        return Outcome(failure=Failure.CRASH, message="every Dask worker that took it was lost")
    except Exception as error:
        if future.status != "error":
            raise TimeoutError from error
        return Outcome(failure=Failure.ERROR, message=f"{type(error).__name__} on the cluster: {error}")
