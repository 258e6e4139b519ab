"""How `auto` shares a solve between the engines, not knowing which will close the gap.

A relaxation is solved once the search has done as much work as it and those before it are predicted to take.
So whichever engine closes, the other has had no more than it. Work is counted, not timed, so runs repeat.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.result import SKIPPED
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared
from omloc.solving.relaxation_stage import AFFORDABLE, Relaxations, presolves, relax
from omloc.solving.search_stages import search

HEAD_START = 0.15
"""The search's work before a relaxation is even planned."""
_LEAST_WORK, _WORK_PER_EFFORT = 0.05, 0.005
_UNCONFIRMED = SKIPPED + "the search closed the gap, and the groups are many; name an order to solve it"


def alternate(task: Prepared, known: Outcome, budget: Budget, confirm: bool = True) -> Outcome:
    """With `confirm`, a gap that the search closes still gets a relaxation, as a second opinion."""
    rival = _Rival(task, known, budget)
    shared = _SharedBudget(**vars(budget), whole=budget, on_charge=rival.keep_up)
    found = search(task, known, shared, locate=confirm and presolves(task))
    found = replace(found, search_seconds=found.search_seconds - rival.seconds)
    known, begun = known.then(found), rival.begun
    closed = task.is_closed(known.value, known.bound)
    if closed and not (confirm or begun):
        return found.then(Outcome(notes=(_UNCONFIRMED,)))
    if begun is None:
        return found.then(relax(task, known, budget))
    if not (closed or shared.settled or budget.spent):
        begun.solve_all(known)
    elif confirm and found.finding is not None and found.finding.box is not None:
        located = relax(task, known, budget)
        if located.solved is not None:
            return found.then(replace(begun.gained, solved=None, notes=())).then(located)
    return found.then(begun.gained)


@dataclass(kw_only=True)
class _SharedBudget(Budget):
    """The search's view of the `whole`: it is also spent once the rival has closed the gap."""

    whole: Budget
    on_charge: Callable[[float, Floats | None], bool]
    settled: bool = False

    @property
    def spent(self) -> bool:
        return self.settled or self.whole.spent

    def charge(self, work: float, point: Floats | None) -> None:
        self.settled = self.settled or self.on_charge(work, point)


class _Rival:
    """The relaxations of the whole region, which follow the search's work."""

    def __init__(self, task: Prepared, known: Outcome, budget: Budget) -> None:
        self._task, self._known, self._budget = task, known, budget
        self._relaxations: Relaxations | None = None
        # Only on a located box is a lambda of many steps cheap to lift.
        self._due = HEAD_START if task.inner.objective.steps <= AFFORDABLE["steps in lambda"] else np.inf
        self._credit, self.seconds = 0.0, 0.0
        self._point: Floats | None = None
        self.begun: Relaxations | None = None
        """Once one has been solved."""

    def keep_up(self, work: float, point: Floats | None) -> bool:
        """True if the gap is closed by a relaxation's bound."""
        self._credit += work
        if self._credit >= self._due and not self._budget.spent:
            started = time.perf_counter()
            self._take_turn(point)
            self.seconds += time.perf_counter() - started
        if self.begun is None:
            return False
        gained = self.begun.gained
        return self._task.is_closed(min(self._with(point).value, gained.value), gained.bound)

    def _with(self, point: Floats | None) -> Outcome:
        if point is not None and point is not self._point:
            self._point = point
            self._known = self._known.then(Outcome(point, self._task.inner.value(point)))
        return self._known

    def _take_turn(self, point: Floats | None) -> None:
        known, planned = self._with(point), self._relaxations is not None
        if self._relaxations is None or (self.begun is None and self._relaxations.is_outdated(known)):
            self._relaxations = Relaxations(self._task, known, self._budget)
        if planned:
            self.begun = self._relaxations
            self.begun.solve_next(known, sparing=True)
        plan = self._relaxations.plan
        self._due += np.inf if plan is None else _LEAST_WORK + _WORK_PER_EFFORT * plan.effort(None)
