"""Choosing the engines and merging their answers, in the coordinates of the normalised problem."""

import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.errors import TooLargeError
from omloc.model.objectives import OrderedMedian
from omloc.model.problem import Problem
from omloc.model.settings import Settings
from omloc.search.direct import MOST_BOXES, minimise, rough_incumbent
from omloc.search.finding import Finding
from omloc.search.incumbent import Incumbent
from omloc.search.polish import polish_all

if TYPE_CHECKING:
    from omloc.relaxation.plan import Plan, Solved

AFFORDABLE = {"points": 2000, "dimensions": 60, "steps in lambda": 150}
AFFORDABLE_WORK = 1.5e10
"""Multiplications per iteration: a few times those of the largest relaxation in the paper's tables."""
HIGH_ORDER_WORK = 3e9
"""The same above order 2, where the gain is seldom worth the wait."""
CHECKING_WORK = 3e8
"""The same where the search has closed the gap, so that the relaxation is only a second opinion."""

_CLOSE_ENOUGH = 1e-6
_FEW_DIMENSIONS = 5
_FIRST_BOXES = 5000


@dataclass
class Engines:
    """`best` holds the merged point and bound once `run` has returned."""

    problem: Problem
    settings: Settings
    budget: Budget
    start: Floats | None = None
    best: Incumbent = field(init=False)
    finding: Finding | None = None
    search_seconds: float = 0.0
    solved: "Solved | None" = None
    relaxation_bound: float = -np.inf
    candidates: list[Floats] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.best = Incumbent(self.problem, bound=self.problem.objective.least)

    @property
    def closed(self) -> bool:
        return self.best.gap <= self.settings.tol or self.best.bound == np.inf

    @property
    def out_of_time(self) -> bool:
        """A solver may stop a little before the time limit, rather than begin a step that it cannot end."""
        return self.budget.spent or (self.solved is not None and self.solved.stop == "limit")

    def run(self) -> None:
        relaxing = self._may_relax()
        # In high dimension boxes are often hopeless, so the relaxation gets its turn early.
        briefly = relaxing and self.problem.dimension > _FEW_DIMENSIONS and not self.problem.is_convex
        if self.settings.method != "sdp":
            self._search(briefly, locate=relaxing and self.presolves)
        if relaxing and self.best.bound < np.inf:
            try:
                self._relax()
            except TooLargeError as error:
                if self.settings.asks_for_relaxation:
                    raise
                self.notes.append(f"relaxation skipped: {error}")
            except MemoryError:
                self.warnings.append("the relaxation ran out of memory")
        if self.settings.method != "sdp" and briefly and not self.closed and not self.budget.spent:
            self._search(briefly=False, locate=False)
        if self.best.point is None and self.best.bound < np.inf:
            guess = rough_incumbent(self.problem, self.start)
            self.best.point, self.best.value = guess.point, guess.value

    @property
    def presolves(self) -> bool:
        settings = self.settings
        wanted = settings.presolve and settings.formulation != "paper" and settings.method != "sdp"
        return wanted and not self.problem.is_convex

    def first_plan(self) -> "Plan":
        """Runs the presolve if it is due and has not run."""
        from omloc.relaxation.plan import Plan

        if self.presolves and self.finding is None:
            self._search(self.problem.dimension > _FEW_DIMENSIONS, locate=True)
        known = self.best if self.best.point is not None else rough_incumbent(self.problem, self.start)
        box = self.finding.box if self.finding is not None else None
        problem = self.problem if box is None else self.problem.within(*box)
        formulation = self.settings.formulation or "tight"
        return Plan.of(problem, formulation, self.settings.order, box is not None, known.value)

    def _may_relax(self) -> bool:
        if self.settings.method == "direct":
            return False
        if self.problem.on_sphere:
            self.notes.append("relaxation skipped: great-circle distances are not polynomial")
            return False
        counts = {"points": self.problem.n, "dimensions": self.problem.dimension, "steps in lambda": 0}
        if isinstance(self.problem.objective, OrderedMedian) and not self.presolves:
            counts["steps in lambda"] = len(self.problem.objective.lambdas.values)
        for what, most in AFFORDABLE.items():
            if counts[what] > most and not self.settings.asks_for_relaxation:
                self.notes.append(f"relaxation skipped: more than {most} {what}; name an order to solve it")
                return False
        return True

    def _search(self, briefly: bool, locate: bool) -> None:
        started = time.perf_counter()
        most_boxes = _FIRST_BOXES if briefly else np.inf if self.settings.time_limit else MOST_BOXES
        start = self.start if self.best.point is None else self.best.point
        self.finding = minimise(self.problem, self.settings.tol, self.budget, start, most_boxes, locate)
        self.search_seconds += time.perf_counter() - started
        if self.finding.point is not None:
            self.best.offer(self.finding.point, self.finding.value)
        self.best.prove(self.finding.bound)
        self.candidates += self.finding.ties

    def _affords(self, plan: "Plan") -> bool:
        if self.closed and (plan.presolved or self.problem.is_convex):
            return plan.work <= CHECKING_WORK
        return plan.work <= (AFFORDABLE_WORK if plan.order <= 2 else HIGH_ORDER_WORK)

    def _relax(self) -> None:
        settings, plan = self.settings, self.first_plan()
        if not (settings.asks_for_relaxation or self._affords(plan)):
            self.notes.append(
                "relaxation skipped: its predicted size is too large; name an order to solve it"
            )
            return
        if self.budget.spent and self.finding is not None:
            self.notes.append("relaxation skipped: no time was left")
            return
        while not self._solve(plan) and settings.order is None and settings.formulation != "paper":
            if self.budget.spent or not self._affords(plan := plan.raised()):
                return
            try:
                plan.that_fit([settings.solver if settings.solver not in (None, "auto") else "arrow"])
            except TooLargeError:
                return

    def _solve(self, plan: "Plan") -> bool:
        """True if a higher order has nothing to add."""
        problem, best, tol, decisive = self.problem, self.best, self.settings.tol, not self.closed
        known = min(best.value, plan.cutoff)
        unit = problem.gap_unit(known if np.isfinite(known) else 0.0)
        solver = self.settings.solver or "auto"
        solved = plan.solve(solver, tol * unit / 8, decisive, self.budget, self.notes.append)
        self._take_points(solved)
        bound = solved.bound
        if self.finding is not None and plan.presolved:
            bound = min(bound, self.finding.bound_outside)
        if bound > best.value + _CLOSE_ENOUGH * unit:
            self.warnings.append("the relaxation's bound contradicts a feasible point, and is not used")
            return True
        if bound >= self.relaxation_bound:
            self.solved, self.relaxation_bound = solved, bound
        best.prove(min(bound, best.value))
        if solved.value is None or solved.stop == "limit" or (decisive and self.closed):
            return True
        noise = min(4 * abs(solved.value - solved.bound), _CLOSE_ENOUGH * unit)
        if best.value - solved.value <= noise:
            # The accuracy was set from a guess of the objective, which may have been far too large.
            return self._solve(plan) if decisive and problem.gap_unit(best.value) < unit / 4 else True
        confirmed = not decisive and problem.gap(best.value, bound) <= max(tol, _CLOSE_ENOUGH)
        return confirmed or plan.presolved or plan.lifted.exact_at_first_order

    def _take_points(self, solved: "Solved") -> None:
        if solved.extraction is None or self.closed:
            return
        size = float((self.problem.region.upper - self.problem.region.lower).max())
        points, radius = solved.extraction.points, size * (0.01 if solved.extraction.flat else 0.1)
        if solved.plan.lifted.exact_at_first_order:
            points = points[:1]  # On a convex problem even the mean of optima is one.
        for found in polish_all(self.problem, points, radius, self.budget):
            if found.point is not None:
                self.candidates.append(found.point)
                self.best.offer(found.point, found.value)

    def minimisers(self) -> list[Floats]:
        """The best point and the distinct ones as good as it, if they meet the bound."""
        problem, best, tol = self.problem, self.best, self.settings.tol
        if best.point is None or best.gap > max(tol, _CLOSE_ENOUGH):
            return []
        others = problem.distinct([best.point, *self.candidates])[1:]
        return [best.point, *(x for x in others if problem.gap(problem.value(x), best.value) <= tol)]
