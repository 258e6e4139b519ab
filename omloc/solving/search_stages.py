"""The direct search as a stage of a solve."""

import time

import numpy as np

from omloc.model.budget import Budget
from omloc.search.direct import MOST_BOXES, minimise, rough_incumbent
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared

_FEW_DIMENSIONS = 5
_FIRST_BOXES = 5000


def search(
    task: Prepared, known: Outcome, budget: Budget, brief: bool = False, locate: bool = False
) -> Outcome:
    started = time.perf_counter()
    most_boxes = _FIRST_BOXES if brief else np.inf if task.settings.time_limit else MOST_BOXES
    start = task.extent.start if known.point is None else known.point
    found = minimise(task.inner, task.settings.tol, budget, start, most_boxes, locate)
    return Outcome(found.point, found.value, found.bound, found.ties, found, time.perf_counter() - started)


def is_brief(task: Prepared) -> bool:
    """In high dimension boxes are often hopeless, so the relaxation gets its turn early."""
    return task.inner.dimension > _FEW_DIMENSIONS and not task.inner.is_convex


def first_search(task: Prepared, known: Outcome, budget: Budget, locate: bool) -> Outcome:
    return search(task, known, budget, is_brief(task), locate)


def resume(task: Prepared, known: Outcome, budget: Budget) -> Outcome:
    return (
        Outcome() if task.is_closed(known.value, known.bound) or budget.spent else search(task, known, budget)
    )


def guess(task: Prepared, known: Outcome, budget: Budget) -> Outcome:
    """Some feasible point, if no stage has found one."""
    if known.point is not None or known.bound == np.inf:
        return Outcome()
    best = rough_incumbent(task.inner, task.extent.start)
    return Outcome(best.point, best.value)
