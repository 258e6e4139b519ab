"""What a solve may spend, and how it tells of its progress."""

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from omloc.model.control_groups import core_quota

COMPILING = "compiling for this machine, which is done once and not counted in a time limit"
"""The stage of a `Progress`."""


def _visible_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def usable_cores() -> int:
    """The cores that this process may run on and has the quota for, which is rounded up."""
    return math.ceil(min(_visible_cores(), core_quota()))


@contextmanager
def on_first_signal(action: Callable[[], None], *numbers: int) -> Iterator[None]:
    """A second signal acts as usual. So does one for which the program has set a handler of its own."""
    usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    on_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if on_main and signal.getsignal(number) is usual[number]]

    def restore() -> None:
        for number in taken:
            signal.signal(number, usual[number])

    def interrupt(*_: object) -> None:
        restore()
        action()

    for number in taken:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        restore()


@dataclass(frozen=True)
class Progress:
    """`gap` is the stage's own relative gap, where it has one."""

    stage: str
    steps: int = 0
    gap: float | None = None


@dataclass
class Budget:
    """Engines poll `spent` between steps, and then return the best that they have."""

    time_limit: float = math.inf
    threads: int = field(default_factory=usable_cores)
    progress: Callable[[Progress], None] | None = None
    interrupted: bool = False
    started: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        return max(self.time_limit - self.elapsed, 0.0)

    @property
    def spent(self) -> bool:
        return self.interrupted or self.remaining == 0

    def report(self, stage: str, steps: int = 0, gap: float | None = None) -> None:
        if self.progress is not None:
            self.progress(Progress(stage, steps, gap))

    def charge(self, work: float, point: Any) -> None:
        """A long search tells what it has done since it last told, and its best point, which may be None.

        `work` is counted from sizes, in about the seconds of one core. Under `auto` it sets the turns.
        """

    def pacer(self) -> Callable[[], bool]:
        """Call it once per step: true if the budget is spent, or a step like the last would overrun it."""
        times: list[float] = []

        def must_stop() -> bool:
            times.append(self.elapsed)
            return self.spent or (len(times) > 1 and self.remaining < times[-1] - times[-2])

        return must_stop

    def wait_for(self, answer: Future[Any]) -> None:
        """Until it is there, or the budget is spent."""
        while not (answer.done() or self.spent):
            with suppress(TimeoutError):
                answer.exception(0.05)

    def catching_interrupts(self) -> AbstractContextManager[None]:
        """The first Ctrl-C only spends the budget."""
        return on_first_signal(lambda: setattr(self, "interrupted", True), signal.SIGINT)

    @contextmanager
    def limiting_threads(self) -> Iterator[None]:
        """Holds the BLAS libraries that are loaded by now to `threads`."""
        if self.threads >= _visible_cores():  # BLAS knows nothing of a quota.
            yield
            return
        with _thread_pools(len(sys.modules)).limit(limits=self.threads):
            yield


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Finding them takes as long as a small solve, and new ones come only with new `modules`."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
