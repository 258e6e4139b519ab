"""Best-first branch and bound, in rounds whose make-up depends on neither the clock nor the cores."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.relaxation.plan import Solved
from omloc.relaxation.splitting.crew import Crew
from omloc.relaxation.splitting.examination import Aim, Box, halves

_ROUND = 32
_FEW_BOXES = 4
_MOST_PROCESSES = 8
_EFFORT_PER_PROCESS = 80
"""What this process gets through while another one starts, or while `arrow` loads."""
_SHARE_OF_TOL = 0.75

Improve = Callable[[list[tuple[Floats, float]]], float]
"""Takes positions, each with the width of its box, and returns the least feasible value known."""


@dataclass(frozen=True)
class Proof:
    """`bound` is inf if the region is empty. An `exhausted` tree stopped at its limit of work."""

    boxes: int
    bound: float
    exhausted: bool


def split(
    root: Solved, bound: float, tol: float, solver: str, improve: Improve, most_effort: float, budget: Budget
) -> Proof:
    """`root` is the relaxation of the whole region, on which `bound` holds."""
    problem, threads = root.plan.problem, budget.threads
    boxes = halves(problem, Box(problem.region.lower, problem.region.upper, bound, problem.dimension), root)
    floor, value, count, effort = np.inf if boxes else bound, improve([]), 0, 0.0
    with _one_thread_each(budget) as tell, closing(Crew(budget)) as crew:
        while True:
            expected = effort + _FEW_BOXES * root.plan.effort(root.solver)
            loaded = root.solver == "arrow" or expected > _EFFORT_PER_PROCESS
            slack = _SHARE_OF_TOL * tol * problem.gap_unit(value if np.isfinite(value) else 0.0)
            aim = Aim(problem, solver, value, slack, loaded)
            boxes.sort(key=lambda box: box.bound)
            while boxes and boxes[-1].bound >= aim.cutoff:
                floor = min(floor, boxes.pop().bound)
            bound = min([floor, *(box.bound for box in boxes[:1])])
            tell(count, problem.gap(value, bound) if np.isfinite(value) else None)
            if not boxes or budget.spent or effort >= most_effort:
                return Proof(count, min(bound, value), bool(boxes) and not budget.spent)
            if (size := min(threads, _MOST_PROCESSES, 1 + int(expected / _EFFORT_PER_PROCESS))) > 1:
                crew.grow(size, solver)
            length = int(min(_ROUND, 1 + (most_effort - effort) * (count + 1) / (effort + 1)))
            chosen, boxes, points = boxes[:length], boxes[length:], []
            for box, found in zip(chosen, crew.examine(aim, chosen), strict=True):
                if found is None:
                    boxes.append(box)
                    continue
                boxes += found.parts
                floor, count, effort = min(floor, found.floor), count + 1, effort + found.effort
                points += [(point, float((box.upper - box.lower).max())) for point in found.points]
            value = improve(points)


@contextmanager
def _one_thread_each(budget: Budget) -> Iterator[Callable[[int, float | None], None]]:
    """Holds the budget to one thread, and shows the tree's progress in place of each solver's."""
    shown = Budget(progress=budget.progress)
    threads, budget.threads, budget.progress = budget.threads, 1, None
    try:
        with budget.limiting_threads():
            yield lambda count, gap: shown.report("splitting the relaxation", count, gap)
    finally:
        budget.threads, budget.progress = threads, shown.progress
