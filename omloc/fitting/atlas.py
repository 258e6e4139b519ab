"""Branch and bound over every centre: a few charts cover them all, and share one best value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omloc.fitting.algebraic import confinement
from omloc.fitting.candidate import Candidate
from omloc.fitting.charts import Chart, FarChart, NearChart, home_of
from omloc.fitting.far_landscape import ChartProblem, FarLandscape
from omloc.fitting.specimen import Specimen
from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.objectives.objective import Objective
from omloc.model.problem import unit_weights
from omloc.model.regions.region import Region
from omloc.search.branching.landscape import Cells
from omloc.search.branching.tree import Tree
from omloc.search.direct import MOST_BOXES
from omloc.search.incumbent import Incumbent

_INNER = 2.0
_BOXES_PER_TURN = 200


@dataclass(frozen=True, eq=False)
class Sheet:
    """A part of a chart's places."""

    chart: Chart
    region: Region


def sheets_for(specimen: Specimen, columns: Floats, centre: Floats, deviation: float) -> list[Sheet]:
    """They hold every centre about which the specimen has at most this standard deviation.

    Their charts are of `columns`, which may be a part of the specimen.
    """
    chart, place = home_of(columns, centre)
    if chart.covers(place, reach := confinement(specimen, chart, place, deviation)):
        return [Sheet(chart, Region(place - reach, place + reach))]
    inner = np.full(len(columns), _INNER)
    return [Sheet(NearChart(columns), Region(-inner, inner)), *far_sheets(columns, 1 / _INNER)]


def far_sheets(columns: Floats, curvature: float) -> list[Sheet]:
    """One for each pair of opposite faces of the cube that reaches to 1 / curvature, and all beyond them."""
    d = len(columns)
    corner = np.append(np.ones(d - 1), curvature)
    box = Region(-corner, corner)
    return [Sheet(FarChart(columns, np.roll(np.eye(d), j, axis=0)), box) for j in range(d)]


def search_sheets(
    sheets: Sequence[Sheet],
    objective: Objective,
    weights: Floats | None,
    best: Candidate,
    tol: float,
    blur: float,
    budget: Budget,
) -> list[Cells]:
    """Improves `best`, and proves a bound that holds if no better centre lies outside the sheets.

    `blur` is what rounding the radii can change the objective by. Returns each sheet's boxes that may
    hold a centre as good.
    """
    # Boxes cannot be settled more finely than they are rounded, and would be split without end.
    tol = max(tol, blur / best.gap_unit)
    trees = [(sheet, _tree(sheet, objective, weights, best, tol)) for sheet in sheets]
    growing, most_boxes = trees, MOST_BOXES if budget.time_limit == np.inf else np.inf
    # In turns, so that no chart is searched to the end against a value that another one soon beats.
    while growing and sum(tree.best.steps for _, tree in trees) < most_boxes:
        growing = [(sheet, tree) for sheet, tree in growing if _take_turn(sheet, tree, best, budget)]
    left = [tree.remaining() for _, tree in trees]
    best.prove(min(float(group.bounds.min(initial=best.value)) for group in left))
    return [group.cells for group in left]


def _tree(sheet: Sheet, objective: Objective, weights: Floats | None, best: Candidate, tol: float) -> Tree:
    chart, region = sheet.chart, sheet.region
    weights = unit_weights(chart.columns.shape[1]) if weights is None else weights
    problem = ChartProblem("fit", chart.columns.T, weights, objective, region, chart=chart, floor=best.floor)
    # The value may be another chart's. The point is only read once this chart has beaten it.
    incumbent = Incumbent(problem, region.lower, best.value)
    return Tree(incumbent, tol, root=FarLandscape(problem, chart) if isinstance(chart, FarChart) else None)


def _take_turn(sheet: Sheet, tree: Tree, best: Candidate, budget: Budget) -> bool:
    found = tree.best
    found.value = best.value
    unfinished = tree.grow(budget, _BOXES_PER_TURN + found.steps // 4)
    assert found.point is not None
    best.offer(sheet.chart.centre(found.point), found.value)
    return unfinished and not budget.spent
