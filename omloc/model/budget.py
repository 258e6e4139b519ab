"""What a solve may spend, and how it tells of its progress."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field


def usable_cores() -> int:
    """The cores that this process may run on, which a batch system may have restricted."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
