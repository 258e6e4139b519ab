"""Solving many groups on the other cores."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from omloc.api import solve_demand
from omloc.model.budget import Budget
from omloc.model.demand import Demand
from omloc.model.result import Result, Status
from omloc.model.settings import Settings

if TYPE_CHECKING:
    from omloc.runtime.child import Child

Part = tuple[Demand | None, Settings]

_SECONDS_TO_JUDGE = 0.05
_SECONDS_PER_CHILD = 1.0
"""Of work that is left. A child takes about half of this to start."""
_SECONDS_PER_CALL = 0.05
_MOST_CHILDREN = 31


class SpareCores:
    """Children solve the parts from the last backwards, while the caller goes forwards.

    The caller never waits: it solves whatever is not in `results` when it gets there. So a child that fails
    costs only time, and an error is raised where it would be without children.
    """

    def __init__(self, parts: Sequence[Part], cores: int, confirm: bool) -> None:
        self._parts, self._confirm, self._most = parts, confirm, min(cores - 1, _MOST_CHILDREN)
        self._front, self._back, self._lock = 0, len(parts), threading.Lock()
        self._started = 0.0
        self._time_limit: float | None = None
        self._children: list[Child] = []
        self.results: dict[int, Result] = {}

    def reach(self, turn: int, time_limit: float | None) -> Result | None:
        """Tells where the caller is, and what time a part may take. Returns that part's result, if any."""
        self._front, self._time_limit = turn, time_limit
        if turn <= 1:  # The first solve also pays for imports.
            self._started = time.perf_counter()
        elif self._most and not self._children:
            elapsed = time.perf_counter() - self._started
            pace, left = elapsed / (turn - 1), len(self._parts) - turn - 1
            if elapsed > _SECONDS_TO_JUDGE:
                count = min(self._most, left, int(pace * left / _SECONDS_PER_CHILD))
                self._start(count, int(_SECONDS_PER_CALL / pace) + 1)
        return self.results.get(turn)

    def close(self) -> None:
        for child in self._children:
            child.close()

    def _start(self, count: int, size: int) -> None:
        for _ in range(count):
            from omloc.runtime.child import Child

            try:
                self._children.append(child := Child(__name__))
            except OSError:
                self._most = 0
                return
            threading.Thread(target=self._feed, args=(child, size), daemon=True).start()

    def _feed(self, child: "Child", size: int) -> None:
        with suppress(Exception):
            while turns := self._take(size):
                parts, limit = [self._parts[turn] for turn in turns], self._time_limit
                answer = child.submit(solve_parts, parts, limit, self._confirm, budget=Budget())
                for turn, result in zip(turns, answer.result(), strict=True):
                    # The caller may have more time for it, which earlier parts left over.
                    if limit is None or result.status is not Status.LIMIT:
                        self.results[turn] = result

    def _take(self, size: int) -> range:
        with self._lock:
            turns = range(max(self._back - size, self._front + 1), self._back)
            self._back -= len(turns)
            return turns


def solve_parts(parts: list[Part], time_limit: float | None, confirm: bool, _: Budget) -> list[Result]:
    return [
        solve_demand(demand, replace(settings, time_limit=time_limit), None, confirm)
        for demand, settings in parts
    ]
