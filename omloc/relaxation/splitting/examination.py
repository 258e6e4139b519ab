"""One box of the tree: its relaxation, at the order that pays, and the parts of it that are left."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from omloc.conic import backends, costs
from omloc.model.arrays import EPS, Floats
from omloc.model.boxes import cut
from omloc.model.budget import Budget
from omloc.model.errors import InputError, TooLargeError
from omloc.model.problem import Problem
from omloc.relaxation.plan import Plan, Solved
from omloc.relaxation.site import SPLIT, EmptyBox
from omloc.relaxation.splitting.minorant import Minorant

_ACCURACY = 0.02
"""Of a box that will be split anyway, as a share of its gap."""
_SHRUNK_ENOUGH = 0.3
"""A box that the dual has cut to this share of its volume is solved again before it is split."""
_CLARABEL_IS_QUICKER = 2e6
_MOST_EFFORT = 500
_NARROWEST = 4096 * EPS


@dataclass(frozen=True, eq=False)
class Box:
    """No feasible point in it is below `bound`. A higher order is tried after `patience` more splits."""

    lower: Floats
    upper: Floats
    bound: float
    patience: int = 0


@dataclass(frozen=True, eq=False)
class Aim:
    """What a round of boxes is measured against: `value` is the incumbent's, or inf."""

    problem: Problem
    solver: str
    value: float
    slack: float
    arrow_loaded: bool

    @property
    def cutoff(self) -> float:
        return self.value - self.slack


@dataclass
class Findings:
    """Nothing outside `parts` is below `floor`. `points` (d,) come from moments, and may be infeasible."""

    parts: list[Box] = field(default_factory=list)
    floor: float = np.inf
    points: list[Floats] = field(default_factory=list)
    effort: float = 1.0


def examine_all(aim: Aim, boxes: list[Box], budget: Budget) -> list[Findings]:
    """Of the first boxes only, if the budget ends."""
    return [examine(aim, box, budget) for box in boxes if not budget.spent]


def examine(aim: Aim, box: Box, budget: Budget) -> Findings:
    problem = aim.problem.within(box.lower, box.upper)
    if not problem.region.may_meet(box.lower[None], box.upper[None]).all():
        return Findings()
    try:
        plan = Plan.of(problem, SPLIT, None, True, aim.value)
        solved = _solved(plan, aim, box.bound, budget)
    except EmptyBox:
        return Findings()
    except (TooLargeError, InputError):
        # Ranges that are too wide to lift, or to show a denominator positive, are narrower on the halves.
        return _divided(aim, box, None, Findings())
    effort, patience = plan.effort(solved.solver), box.patience - 1
    if solved.bound < aim.cutoff and patience < 0 and not budget.spent:
        patience = problem.dimension
        if (higher := _raised(plan, aim, solved.bound, budget)) is not None:
            effort += higher.plan.effort(higher.solver)
            solved = max(solved, higher, key=lambda each: each.bound)
    bound = max(solved.bound, box.bound)
    points = [] if solved.extraction is None else list(solved.extraction.points)
    if bound >= aim.cutoff:
        # A lift may leave out the points that are worse than the incumbent.
        return Findings([], min(bound, aim.value), points[:1], effort)
    found = Findings([], np.inf, points, effort)
    return _divided(aim, Box(box.lower, box.upper, bound, patience), solved, found)


def _raised(plan: Plan, aim: Aim, bound: float, budget: Budget) -> Solved | None:
    """A higher order often fails to close, so it may cost half of what halving every side would."""
    most = min(plan.effort(aim.solver) * 2.0 ** (min(plan.problem.dimension, 20) - 1), _MOST_EFFORT)
    with suppress(TooLargeError):
        if (higher := plan.raised()).effort(aim.solver) <= most:
            return _solved(higher, aim, bound, budget)
    return None


def _solved(plan: Plan, aim: Aim, bound: float, budget: Budget) -> Solved:
    names = [aim.solver]
    if aim.solver == "auto":
        heavy = aim.arrow_loaded and costs.clarabel_work(plan.shapes) > _CLARABEL_IS_QUICKER
        names = backends.free_candidates(plan.shapes, prefer_arrow=heavy)
    gap = min(max(aim.slack / 8, _ACCURACY * (aim.cutoff - bound)), _ACCURACY * plan.stated.scale)
    return plan.solve_with(plan.that_fit(names), gap, budget, lambda note: None, aim.cutoff + aim.slack / 16)


def _divided(aim: Aim, box: Box, solved: Solved | None, found: Findings) -> Findings:
    minorant = None
    if solved is not None and np.isfinite(aim.cutoff):
        minorant = Minorant.of(solved.plan.stated, solved.duals, solved.plan.problem.region)

    def shrunk(part: Box) -> list[Box]:
        ends = minorant.shrunk(part.lower, part.upper, aim.cutoff) if minorant else (part.lower, part.upper)
        if ends is None or ends[0] is not part.lower:
            found.floor = aim.cutoff
        return [] if ends is None else [Box(*ends, part.bound, part.patience)]

    for left in shrunk(box):
        free = box.lower < box.upper
        if np.prod((left.upper - left.lower)[free] / (box.upper - box.lower)[free]) < _SHRUNK_ENOUGH:
            found.parts.append(left)
        elif parts := halves(aim.problem, left, solved):
            found.parts += [each for part in parts for each in shrunk(part)]
        else:
            found.floor = min(found.floor, box.bound)
    return found


def halves(problem: Problem, box: Box, solved: Solved | None) -> list[Box]:
    """Across a long side along which the moments spread. None if rounding leaves no room to split."""
    widths = box.upper - box.lower
    widths = widths * (widths > _NARROWEST * np.maximum(np.abs(box.lower), 1e-3 * problem.span))
    if not widths.any():
        return []
    if not problem.n:
        # Without distances the coordinates need not share a unit.
        widths = widths / np.maximum(problem.region.upper - problem.region.lower, 1e-300)
    if solved is not None and solved.extraction is not None:
        widths = widths * (1 + solved.extraction.deviations)
    lower, upper = cut(box.lower[None], box.upper[None], widths[None].argmax(axis=1))
    return [Box(*ends, box.bound, box.patience) for ends in zip(lower, upper, strict=True)]
