"""The split relaxation as a stage of a solve. Its points come from the moments, with a local polish."""

import time

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.result import TreeReport
from omloc.search.incumbent import Incumbent
from omloc.solving.moment_points import local_optima
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared

MOST_EFFORT = 10_000
"""Where the tree stops if there is no time limit, in small relaxations: see `Plan.effort`."""
_MOST_TIES = 8
_NEARLY_TIED = 1e-2


def splits(task: Prepared) -> bool:
    settings = task.settings
    single = settings.order is not None or settings.formulation == "paper"
    return settings.method == "sdp" and not single and not task.inner.is_convex


def split_relaxation(task: Prepared, known: Outcome, budget: Budget) -> Outcome:
    if known.solved is None or task.is_closed(known.value, known.bound) or budget.spent:
        return Outcome()
    from omloc.relaxation.splitting.box_tree import split

    started, settings = time.perf_counter(), task.settings
    points = _Points(Incumbent(task.inner, known.point, known.value), budget)
    most = np.inf if settings.time_limit else MOST_EFFORT
    proof = split(
        known.solved, known.bound, settings.tol, settings.solver or "auto", points.add, most, budget
    )
    ties = points.rivals() if task.is_closed(points.best.value, proof.bound) else ()
    warning = (
        f"the split relaxation stopped after {proof.boxes:,} boxes with the gap open; "
        "give a time limit to let it go on, or a larger tol"
    )
    return Outcome(
        points.best.point,
        points.best.value,
        proof.bound,
        ties,
        warnings=(warning,) * proof.exhausted,
        tree=TreeReport(proof.boxes, proof.bound, time.perf_counter() - started),
    )


class _Points:
    """The incumbent, and the points that came close to it."""

    def __init__(self, best: Incumbent, budget: Budget) -> None:
        self.best, self._budget = best, budget
        self._close: list[tuple[float, Floats, float]] = []

    def add(self, positions: list[tuple[Floats, float]]) -> float:
        problem, tried = self.best.problem, []
        for position, width in positions:
            (moved := Incumbent(problem)).attempt(position)
            if moved.point is not None:
                tried.append((moved.value, moved.point, width))
        if tried and (leader := min(tried, key=lambda each: each[0]))[0] < self.best.value:
            self._polish(*leader[1:])
        self._close = [
            each for each in self._close + tried if problem.gap(each[0], self.best.value) < _NEARLY_TIED
        ]
        return self.best.value

    def _polish(self, start: Floats, radius: float) -> Floats:
        (found,) = local_optima(self.best.problem, start[None], radius, self._budget)
        if found.point is None:
            return start
        if found.value < self.best.value:
            self.best.offer(found.point, found.value)
        return found.point

    def rivals(self) -> tuple[Floats, ...]:
        """Local optima from the good points that lie far from the incumbent, and the incumbent itself."""
        if (best := self.best.point) is None:
            return ()
        problem, ranked = self.best.problem, sorted(self._close, key=lambda each: each[0])
        starts = problem.distinct([best, *(each[1] for each in ranked)], share=0.2, most=_MOST_TIES)[1:]
        return best, *(self._polish(start, 0.05 * problem.span) for start in starts)
