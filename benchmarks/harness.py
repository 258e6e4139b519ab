"""Timing, isolation and tables."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

FIVE: dict[str, dict[str, Any]] = {
    "weber": {},
    "center": {"problem": "center"},
    "kcentrum": {"problem": "kcentrum", "k": "0.5n"},
    "range": {"problem": "range"},
    "trimmed": {"problem": "trimmed", "k1": "0.2n", "k2": "0.2n"},
}
PEER_CAP_SECONDS = 600.0


def timed(work: Callable[[], Any], repeats: int = 7, patience: float = 2.0) -> tuple[float, Any]:
    """The best of up to `repeats` runs, stopping once `patience` seconds are used, and the last answer."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < patience:
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return min(times), answer


def in_turns(*works: Callable[[], Any], rounds: int, repeats: int) -> list[tuple[float, Any]]:
    """`timed` for each, the best of all rounds. Taking turns lets a busy moment hit all alike."""
    turns = [[timed(work, repeats) for work in works] for _ in range(rounds)]
    return [min(runs, key=lambda run: run[0]) for runs in zip(*turns, strict=True)]


def _with_peak_memory(function: Callable[..., Any], arguments: Sequence[Any]) -> tuple[Any, float]:
    answer = function(*arguments)
    try:  # On Linux, ru_maxrss would include the parent's peak.
        with open("/proc/self/status") as status:
            return answer, next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 2**20
    except OSError:
        return answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (
            30 if sys.platform == "darwin" else 20
        )


def isolated(
    function: Callable[..., Any], *arguments: Any, cap: float | None = None
) -> tuple[Any, float] | None:
    """In a process of its own: the answer and the peak memory in GB, or None after `cap` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_with_peak_memory, (function, arguments)).get(cap)
        except multiprocessing.TimeoutError:
            return None


def disagreement(value: float, other: float) -> float:
    return abs(value - other) / max(abs(value), abs(other))


@dataclass
class Table:
    """Prints Markdown row by row, and remembers the rows that miss their target."""

    title: str
    header: Sequence[str]
    misses: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        names = [*self.header, "target"]
        print(f"\n### {self.title}\n\n| {' | '.join(names)} |\n|{'---|' * len(names)}")

    def add(self, *cells: Any, met: bool | None) -> None:
        """`met` is None for a row without a target."""
        texts = [
            (f"{cell:,.0f}" if cell >= 1000 else f"{cell:.3g}") if isinstance(cell, float) else str(cell)
            for cell in cells
        ]
        print(
            f"| {' | '.join(texts)} | {'met' if met else 'none' if met is None else 'MISSED'} |", flush=True
        )
        if met is not None and not met:
            self.misses.append(f"{self.title}: {', '.join(texts[:3])}")
