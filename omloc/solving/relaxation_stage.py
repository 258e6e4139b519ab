"""The moment relaxation as a stage of a solve: whether it is affordable, and at which orders."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from omloc.model.budget import Budget
from omloc.model.errors import InputError, TooLargeError
from omloc.search.incumbent import Incumbent
from omloc.solving.moment_points import local_optima
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared
from omloc.solving.search_stages import guess
from omloc.solving.splitting_stage import splits

if TYPE_CHECKING:
    from omloc.relaxation.plan import Plan, Solved

AFFORDABLE = {"points": 2000, "dimensions": 60, "steps in lambda": 150}
AFFORDABLE_WORK = 1.5e10
"""Multiplications per iteration: a few times those of the largest relaxation in the paper's tables."""
HIGH_ORDER_WORK = 3e9
"""The same above order 2, where the gain is seldom worth the wait."""
CHECKING_WORK = 3e8
"""The same where the search has closed the gap, so that the relaxation is only a second opinion."""
_LARGEST_BLOCK = 250
"""A moment matrix that is beyond AFFORDABLE_WORK by itself."""
_TOO_LARGE = "its predicted size is too large; name an order to solve it"
_WITHIN_REACH = 1e-2
"""A gap that polishing may close."""
CLOSE_ENOUGH = 1e-6


def presolves(task: Prepared) -> bool:
    settings = task.settings
    wanted = settings.presolve and settings.formulation != "paper" and settings.method != "sdp"
    return wanted and not task.inner.is_convex


def check_relaxable(task: Prepared, *ways: str) -> None:
    task.inner.space.check_relaxable(*ways)
    for fence in task.inner.region.fences:
        raise InputError("; use ".join([f"there is no relaxation: {fence.why_no_relaxation}", *ways]))


def objection(task: Prepared) -> str | None:
    """Why no relaxation should be tried."""
    problem = task.inner
    if task.settings.method == "sdp":
        check_relaxable(task, "method auto or direct")
    if reason := problem.space.why_no_relaxation:
        return reason
    for fence in problem.region.fences:
        return fence.why_no_relaxation
    counts = problem.n, problem.dimension, 0 if presolves(task) else problem.objective.steps
    for count, (what, most) in zip(counts, AFFORDABLE.items(), strict=True):
        if count > most and not task.settings.asks_for_relaxation:
            return f"more than {most} {what}; name an order to solve it"
    return None


def first_plan(task: Prepared, known: Outcome, budget: Budget) -> "Plan":
    from omloc.relaxation.plan import Plan

    box = known.finding.box if known.finding is not None else None
    problem = task.inner if box is None else task.inner.within(*box)
    cutoff = known.then(guess(task, known, budget)).value
    return Plan.of(
        problem, task.settings.formulation or "tight", task.settings.order, box is not None, cutoff
    )


def relax(task: Prepared, known: Outcome, budget: Budget) -> Outcome:
    if known.bound == np.inf:
        return Outcome()
    if budget.spent and known.finding is not None:
        return Outcome(notes=("relaxation skipped: no time was left",))
    relaxations = Relaxations(task, known, budget)
    relaxations.solve_all(known)
    return relaxations.gained


class Relaxations:
    """One order after another. `plan` is the next, if one is worth solving."""

    def __init__(self, task: Prepared, known: Outcome, budget: Budget) -> None:
        from omloc.relaxation.lift import least_block

        self._task, self._budget, self.gained = task, budget, Outcome()
        self.plan: Plan | None = None
        with self._within_means():
            named = task.settings.asks_for_relaxation
            if not named and least_block(task.inner) > _LARGEST_BLOCK:
                raise TooLargeError(_TOO_LARGE)
            plan = first_plan(task, known, budget)
            if not (named or _affords(task, known, plan)):
                raise TooLargeError(_TOO_LARGE)
            self.plan = plan

    def is_outdated(self, known: Outcome) -> bool:
        """Whether a better point would give a tighter plan."""
        return self.plan is not None and known.value < self.plan.cutoff

    def solve_next(self, known: Outcome, sparing: bool = False) -> None:
        """If `sparing`, its points are polished only where that may close the gap."""
        plan, self.plan = self.plan, None
        if plan is not None:
            with self._within_means():
                outcome, self.plan = _solve(self._task, known.then(self.gained), plan, self._budget, sparing)
                self.gained = self.gained.then(outcome)

    def solve_all(self, known: Outcome) -> None:
        while self.plan is not None:
            self.solve_next(known)

    @contextmanager
    def _within_means(self) -> Iterator[None]:
        try:
            yield
        except TooLargeError as error:
            if self._task.settings.asks_for_relaxation:
                raise
            self.gained = self.gained.then(Outcome(notes=(f"relaxation skipped: {error}",)))
        except MemoryError:
            self.gained = self.gained.then(Outcome(warnings=("the relaxation ran out of memory",)))


def _affords(task: Prepared, known: Outcome, plan: "Plan") -> bool:
    if task.is_closed(known.value, known.bound) and (plan.presolved or task.inner.is_convex):
        return plan.work <= CHECKING_WORK
    return plan.work <= (AFFORDABLE_WORK if plan.order <= 2 else HIGH_ORDER_WORK)


def _solve(
    task: Prepared, known: Outcome, plan: "Plan", budget: Budget, sparing: bool
) -> tuple[Outcome, "Plan | None"]:
    """One relaxation, and the plan that is worth solving next."""
    problem, tol, notes = task.inner, task.settings.tol, list[str]()
    decisive, size = not task.is_closed(known.value, known.bound), min(known.value, plan.cutoff)
    unit = problem.gap_unit(size if np.isfinite(size) else 0.0)
    solved = plan.solve(task.settings.solver or "auto", tol * unit / 8, decisive, budget, notes.append)
    outcome = Outcome(notes=tuple(notes))
    if decisive and sparing:
        outcome = outcome.then(_unpolished(task, solved))
    if decisive and not (
        sparing and problem.gap(min(known.value, outcome.value), solved.bound) > _WITHIN_REACH
    ):
        outcome = outcome.then(_points(task, solved, budget))
    value = min(known.value, outcome.value)
    bound = min(solved.bound, known.finding.bound_outside if known.finding and plan.presolved else np.inf)
    outcome = replace(outcome, bound=bound, solved=replace(solved, bound=bound))
    known = known.then(outcome)
    if solved.value is None or solved.stop == "limit" or (decisive and task.is_closed(value, known.bound)):
        return outcome, None
    if value - solved.value <= min(4 * abs(solved.value - solved.bound), CLOSE_ENOUGH * unit):
        # The accuracy was set from a guess of the objective, which may have been far too large.
        return outcome, plan if decisive and problem.gap_unit(value) < unit / 4 else None
    confirmed = not decisive and problem.gap(value, bound) <= max(tol, CLOSE_ENOUGH)
    return outcome, None if confirmed or budget.spent else _raised(task, known, plan)


def _raised(task: Prepared, known: Outcome, plan: "Plan") -> "Plan | None":
    settings = task.settings
    if (
        settings.order
        or settings.formulation == "paper"
        or plan.presolved
        or plan.lifted.exact_at_first_order
    ):
        return None
    try:
        if not _affords(task, known, plan := plan.raised()):
            return None
        if splits(task) and plan.effort(settings.solver) > 2 * 3.0 ** min(task.inner.dimension, 20):
            return None  # About what the first levels of the tree cost, and they gain more.
        plan.that_fit([settings.solver if settings.solver not in (None, "auto") else "arrow"])
    except TooLargeError:
        return None
    return plan


def _unpolished(task: Prepared, solved: "Solved") -> Outcome:
    best = Incumbent(task.inner)
    for point in () if solved.extraction is None else solved.extraction.points:
        best.attempt(point)
    return Outcome(best.point, best.value)


def _points(task: Prepared, solved: "Solved", budget: Budget) -> Outcome:
    outcome, region = Outcome(), task.inner.region
    if solved.extraction is None:
        return outcome
    points = solved.extraction.points
    radius = float((region.upper - region.lower).max()) * (0.01 if solved.extraction.flat else 0.1)
    if solved.plan.lifted.exact_at_first_order:
        points = points[:1]  # On a convex problem even the mean of optima is one.
    for found in local_optima(task.inner, points, radius, budget):
        if found.point is not None:
            outcome = outcome.then(Outcome(found.point, found.value, ties=(found.point,)))
    return outcome
