"""Branch and bound's view of a chart, and its bounds where the centre is far away."""

from dataclasses import dataclass

import numpy as np

from omloc.fitting.charts import Chart, FarChart
from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.problem import Problem
from omloc.search.branching.landscape import Cells, Landscape, Minorants


@dataclass(frozen=True, eq=False, kw_only=True)
class ChartProblem(Problem):
    """A problem whose positions are a chart's places. All charts of a fit measure the gap alike."""

    chart: Chart
    floor: float

    def distances(self, x: Floats) -> Floats:
        return self.chart.radii(x)

    def gap_unit(self, value: float) -> float:
        return max(abs(value), self.floor, 1e-300)


@dataclass(frozen=True, eq=False)
class FarLandscape(Landscape):
    """Range and variance are convex in the radii, and each radius is within its bend of its tangent."""

    chart: FarChart

    def over(self, cells: Cells) -> Minorants:
        objective, weights = self.problem.objective, self.problem.weights
        steepening = self.chart.steepening(np.maximum(-cells.lower[:, -1], cells.upper[:, -1]))

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            x = cells.positions(chosen, places)
            radii, slopes = self.chart.linearised(x)
            radii += 4  # An ordered median takes no negative distance.
            values, factors = objective.value(radii, weights, x), objective.slopes(radii, weights)
            sizes, steps = np.abs(factors), cells.vertices[chosen] - x[:, None]
            row = cells.affine(chosen, x, values, (slopes @ factors[:, :, None])[..., 0])
            row -= (steepening[chosen] * (sizes @ self.chart.flat_bends))[:, None] * (steps**2).sum(axis=2)
            return row - 4 * ROUNDING * sizes.sum(axis=1, keepdims=True), values

        return Minorants(np.zeros(len(cells)), tight_at)
