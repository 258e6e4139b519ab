"""Sharing a round of boxes among processes. A box's findings do not depend on who examines it."""

from concurrent.futures import Future
from contextlib import suppress
from typing import TYPE_CHECKING

from omloc.conic.backends import BACKENDS, warm_up
from omloc.model.budget import Budget
from omloc.relaxation.splitting.examination import Aim, Box, Findings, examine_all

if TYPE_CHECKING:
    from omloc.runtime.child import Child

_GRACE_SECONDS = 0.2


class Crew:
    """This process, and the children that have finished loading. Close it."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._children: dict[Child, Future[None]] = {}

    def grow(self, size: int, solver: str) -> None:
        """Starts children until there are `size` processes in all."""
        from omloc.runtime.child import Child

        module = BACKENDS["arrow" if solver == "auto" else solver]
        # Where no process can be started, this one does the work.
        with suppress(OSError):
            while len(self._children) < size - 1:
                child = Child(__name__, threads=1)
                self._children[child] = child.submit(warm_up, module, budget=self._budget)

    def examine(self, aim: Aim, boxes: list[Box]) -> list[Findings | None]:
        """None for a box that the budget left no time for."""
        budget = self._budget
        ready = [child for child, loaded in self._children.items() if loaded.done() and child.alive]
        size = min(len(ready) + 1, len(boxes))
        shares = [boxes[first::size] for first in range(size)]
        answers = [
            child.submit(examine_all, aim, share, budget=budget)
            for child, share in zip(ready, shares[1:], strict=False)
        ]
        found = [examine_all(aim, shares[0], budget)]
        for answer, share in zip(answers, shares[1:], strict=True):
            budget.wait_for(answer)
            try:
                found.append(answer.result(_GRACE_SECONDS / len(answers)))
            except (TimeoutError, ChildProcessError):
                found.append(examine_all(aim, share, budget))
        places = (divmod(index, size) for index in range(len(boxes)))
        return [found[who][turn] if turn < len(found[who]) else None for turn, who in places]

    def close(self) -> None:
        for child in self._children:
            child.close()
