"""What ordered medians need on the globe beside its distances: objectives there can be exactly flat."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.objective import Objective
from omloc.model.problem import Problem
from omloc.model.spaces.globe import EARTH_RADIUS_KM, angles
from omloc.search.branching.cells import Cells
from omloc.search.branching.globe_extremes import GlobeExtremes, suits_extremes
from omloc.search.branching.globe_groups import GlobeGroups
from omloc.search.branching.globe_scene import ANGLE_ERROR
from omloc.search.branching.grouped import has_wide_runs
from omloc.search.branching.landscape import Landscape, Minorants
from omloc.search.branching.ordered import OrderedLandscape


@dataclass(frozen=True, eq=False)
class SphericalLandscape(OrderedLandscape):
    """`base` is added to the objective."""

    base: float = 0.0

    @classmethod
    def whole(cls, problem: Problem, objective: Objective) -> Self:
        whole = super().whole(problem, objective)
        return whole._without_antipodes() if objective.steps == 1 else whole

    def _without_antipodes(self) -> Self:
        """Distances to opposite points add up to half a turn: flat, which no second-order bound can show."""
        vectors, weights = self.problem.embedded, self.problem.weights
        keys = np.round(vectors * 1e13)
        if np.diff(np.sort(np.abs(keys) @ [1, np.e, np.pi])).all():
            return self
        signs = np.sign(keys[np.arange(len(keys)), (keys != 0).argmax(axis=1)])
        _, first, axis = np.unique(
            keys * signs[:, None] + 0.0, axis=0, return_index=True, return_inverse=True
        )
        sides = np.array([np.bincount(axis.ravel(), weights * (signs == sign)) for sign in (1, -1)])
        if not (paired := float(sides.min(axis=0).sum())):
            return self
        columns = vectors[first].T * (signs[first] * np.where(sides[0] >= sides[1], 1, -1))
        factor = float(self.problem.objective.lambdas.values[0])
        return replace(
            self,
            scene=replace(self.scene, cloud=replace(self.scene.cloud, columns=columns)),
            weights=np.abs(sides[0] - sides[1]),
            lambdas=Lambda.from_runs([factor], [len(first)]),
            base=EARTH_RADIUS_KM * (factor * np.pi * paired - 4e-13 * abs(factor) * float(weights.sum())),
        )

    def opening(self) -> Landscape:
        if has_wide_runs(self.problem) and not self.base:
            return GlobeGroups.of(self.problem)
        return GlobeExtremes.of(self.problem) if suits_extremes(self.problem) else self

    def over(self, cells: Cells) -> Minorants:
        minorants = super().over(cells)
        floor = minorants.floor
        if self.size == 2 and self.lambdas.nonnegative and not self.sums:
            # The triangle inequality; between two points of equal weight the objective can be flat.
            apart = EARTH_RADIUS_KM * (angles(*self.scene.cloud.columns.T) * (1 - ROUNDING) - ANGLE_ERROR)
            floor = np.maximum(floor, self.lambdas.values.min() * self.weighted(np.full(2, apart)).min())

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            row, estimates = minorants.tight_at(chosen, places)
            return row + self.base, estimates + self.base

        return Minorants(floor + self.base, tight_at)
