"""The search tree: groups of neighbouring boxes, best bound first."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.budget import Budget
from omloc.model.objectives.centroid import Centroid
from omloc.model.objectives.formulas import OrderedFunctions, TermSum
from omloc.model.objectives.huff import Huff
from omloc.model.objectives.objective import Objective
from omloc.model.objectives.obnoxious import Obnoxious
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.objectives.variance import Variance
from omloc.model.problem import Problem
from omloc.model.spaces.globe import Globe
from omloc.model.spaces.space import Space
from omloc.search.branching.bounding import bound_cells
from omloc.search.branching.cells import Cells, unit_vertices
from omloc.search.branching.far_field import FarFieldLandscape, suits_far_field
from omloc.search.branching.functions import FunctionLandscape
from omloc.search.branching.grouped import GroupedLandscape, suits_grouping
from omloc.search.branching.landscape import Landscape
from omloc.search.branching.ordered import OrderedLandscape
from omloc.search.branching.paraboloids import ParaboloidLandscape, suits_paraboloids
from omloc.search.branching.sampled import SampledLandscape, suits_sampling
from omloc.search.branching.spherical import SphericalLandscape
from omloc.search.branching.sums import SumLandscape, VarianceLandscape
from omloc.search.incumbent import Incumbent

_BATCH_VALUES = 2**17
_FULL_BATCH = 48
_MOST_OPEN_BOXES = 4_000_000
_LEAST_WIDTH = 1e-15
_MOST_EXTRA_BOXES = 3000
_BOXES_TO_TRUST_AN_ESTIMATE = 1000

_ORDERED: dict[type[Space], type[OrderedLandscape]] = {Space: OrderedLandscape, Globe: SphericalLandscape}
_LANDSCAPES: dict[type[Objective], Callable[[Problem, Any], Landscape]] = {
    OrderedMedian: lambda problem, objective: _ORDERED[type(problem.space)].whole(problem, objective),
    Centroid: SumLandscape,
    Variance: VarianceLandscape,
    Obnoxious: SumLandscape,
    Huff: SumLandscape,
    TermSum: SumLandscape,
    OrderedFunctions: FunctionLandscape,
}


def landscape_of(problem: Problem) -> Landscape:
    if suits_paraboloids(problem):
        return ParaboloidLandscape.of(problem)
    if suits_far_field(problem):
        return FarFieldLandscape.of(problem)
    return _LANDSCAPES[type(problem.objective)](problem, problem.objective)


@dataclass(frozen=True, eq=False)
class Group:
    """Boxes that share a landscape, and the bound (B,) known for each."""

    landscape: Landscape
    cells: Cells
    bounds: Floats

    def __getitem__(self, chosen: Ints | Bools) -> "Group":
        return Group(self.landscape, self.cells[chosen], self.bounds[chosen])

    @property
    def best_first(self) -> Cells:
        return self.cells[np.argsort(self.bounds)]

    def halved(self) -> "Group":
        return Group(self.landscape, self.landscape.halved(self.cells), np.tile(self.bounds, 2))


class Tree:
    """Boxes end as `leaves` when their bound is within the tolerance, or are discarded when it is above.

    With a `leaf_width`, leaves are split on until they are that small, which locates the optimum.
    A `root` stands in for the landscape of the problem.
    """

    def __init__(
        self, best: Incumbent, tol: float, leaf_width: float = np.inf, root: Landscape | None = None
    ) -> None:
        # Once glibc has freed so large a block, it stops giving each batch's arrays fresh pages.
        np.empty(16 * _BATCH_VALUES)
        problem = best.problem
        self.best, self._tol, self._leaf_width = best, tol, leaf_width
        self.root = root or landscape_of(problem)
        self._queue: list[tuple[float, int, Group]] = []
        self._waiting: list[Group] = []
        self._leaves: list[Group] = []
        self._tickets, self._open, self._extra = count(), 0, 0
        self._lowest_estimate, self._estimated_at = np.inf, 0
        self._vertices = len(unit_vertices(problem.dimension))
        for guess in self.root.guesses():
            best.attempt(guess)
        if root is None and suits_grouping(problem):
            first: Landscape = GroupedLandscape.of(problem)
        elif root is None and suits_sampling(problem):
            first = SampledLandscape.of(problem)
        else:
            first = self.root.opening()
        self._push(
            Group(first, Cells(problem.region.lower[None], problem.region.upper[None]), np.array([-np.inf]))
        )

    def grow(self, budget: Budget, most_boxes: float) -> bool:
        """Bounds about `most_boxes` more boxes. True if it stopped for that reason alone."""
        first = self.best.steps
        # Even with no time left one batch is bounded, so that there is a bound to report.
        while (self._queue or self._waiting) and not (budget.spent and self.best.steps > first):
            if self.best.steps - first >= most_boxes or self._open > _MOST_OPEN_BOXES:
                return self._open <= _MOST_OPEN_BOXES
            if not self._queue:
                # Boxes that outgrew an approximation start again together, from all the points.
                waiting, self._waiting = self._waiting, []
                self._push(self._joined(waiting))
                self._lowest_estimate = np.inf
            bound, _, group = heapq.heappop(self._queue)
            self._open -= len(group.cells)
            budget.report("branch and bound", self.best.steps, self.best.problem.gap(self.best.value, bound))
            self._work_on(group, budget)
        return False

    def remaining(self) -> Group:
        """Every box that may hold a point better than the incumbent."""
        nothing = Group(self.root, Cells(*np.zeros((2, 0, self.best.problem.dimension))), np.zeros(0))
        group = self._joined([nothing, *self._leaves, *self._waiting, *(entry[2] for entry in self._queue)])
        return group[group.bounds <= self.best.value]

    def _joined(self, groups: list[Group]) -> Group:
        cells = Cells(np.vstack([g.cells.lower for g in groups]), np.vstack([g.cells.upper for g in groups]))
        return Group(self.root, cells, np.concatenate([group.bounds for group in groups]))

    def _push(self, group: Group) -> None:
        if len(group.cells):
            self._open += len(group.cells)
            heapq.heappush(self._queue, (float(group.bounds.min()), next(self._tickets), group))

    @property
    def _slack(self) -> float:
        return (
            self._tol * self.best.problem.gap_unit(self.best.value) / 2
            if self.best.point is not None
            else 0.0
        )

    @property
    def _locating(self) -> bool:
        return self._leaf_width < np.inf and self._extra < _MOST_EXTRA_BOXES

    def _unsettled(self, group: Group, just_bounded: bool = False) -> Group:
        """Files the leaves, and returns the boxes that need more work."""
        widths = group.landscape.widths(group.cells).max(axis=1)
        alive = (group.bounds <= self.best.value) & (group.bounds < np.inf)
        done = alive & (group.bounds >= self.best.value - self._slack)
        if self._locating:
            self._extra += int(np.count_nonzero(done & (widths > self._leaf_width)))
            done &= widths <= self._leaf_width
        if just_bounded:
            done |= alive & (group.cells.halves <= _LEAST_WIDTH * np.abs(group.cells.centres) + 1e-30).all(
                axis=1
            )
        if done.any():
            self._leaves.append(replace(group[done], landscape=self.root))
        return group[alive & ~done]

    def _work_on(self, group: Group, budget: Budget) -> None:
        if not len((group := self._unsettled(group)).cells):
            return
        threshold = self.best.value - (0 if self._locating else self._slack)
        landscape = group.landscape.aimed_at(threshold).narrowed(group.cells, self._slack)
        group = replace(group, landscape=landscape)
        room = max(_BATCH_VALUES // (self._vertices * (group.landscape.size + self._vertices)), 1)
        if len(group.cells) > room:
            centres = group.cells.centres
            order = np.argsort(centres[:, np.ptp(centres, axis=0).argmax()])
            for half in np.array_split(order, 2):
                self._push(group[half])
            return
        while 2 * len(group.cells) <= min(room, _FULL_BATCH):
            group = group.halved()
        region = self.best.problem.region
        if region.is_cut and not len(
            (group := group[region.may_meet(group.cells.lower, group.cells.upper)]).cells
        ):
            return
        bounds, positions, estimates = bound_cells(landscape, group.cells, threshold)
        self.best.steps += len(bounds)
        self._try_best(positions, estimates)
        if group.bounds.min() < self.best.value - self._slack:
            budget.charge(self._work(group), self.best.point)
        group = self._unsettled(replace(group, bounds=np.fmax(group.bounds, bounds)), just_bounded=True)
        if not len(group.cells):
            return
        group = group.halved()
        coarse = group.landscape.too_coarse(group.cells)
        if coarse.any():
            self._waiting.append(replace(group[coarse], landscape=self.root))
        self._push(group[~coarse])

    def _work(self, group: Group) -> float:
        """What bounding these boxes takes, as `Budget.charge` counts it, by a fit to timings."""
        problem = self.best.problem
        per_vertex = 3e-8 * group.landscape.size + 7e-7 * (1 + min(len(problem.region.constraints), 4))
        work = 5.5e-4 * (problem.dimension + 2) + len(group.cells) * self._vertices * per_vertex
        return work * (3 if problem.objective.formulas else 1)

    def _try_best(self, positions: Floats, estimates: Floats) -> None:
        region = self.best.problem.region
        estimates = np.where(np.isnan(estimates), np.inf, estimates)
        if self.best.steps > self._estimated_at + _BOXES_TO_TRUST_AN_ESTIMATE:
            # Else the promise of a rough landscape could keep a fine one from ever being heard.
            self._lowest_estimate = np.inf
        candidates = {int(estimates.argmin())}
        if region.is_cut:
            candidates.add(int(np.where(region.contains(positions), estimates, np.inf).argmin()))
        for index in candidates:
            # An approximate landscape may promise too much everywhere, and an exact value takes a full pass.
            if (
                estimates[index] < min(self.best.value, self._lowest_estimate) - self._slack / 100
                or self.best.point is None
            ):
                self.best.attempt(positions[index])
                if not region.is_cut:
                    self._lowest_estimate, self._estimated_at = estimates[index], self.best.steps
