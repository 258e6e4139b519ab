"""The largest circle or sphere with no point inside and its centre in the points' hull.

The nearest distance is an ordered median. It is maximised for some of the points within some of the hull's
faces, which gives a bound; the points and faces that the answer ignores join the next round.
"""

import numpy as np

from omloc.fitting.algebraic import taubin_centre
from omloc.fitting.atlas import Sheet, search_sheets
from omloc.fitting.candidate import Candidate, finite_centre
from omloc.fitting.charts import NearChart
from omloc.fitting.contacts import touching_exactly
from omloc.fitting.criteria import objective_of
from omloc.fitting.inner_hull import InnerHull
from omloc.fitting.specimen import Specimen
from omloc.fitting.working_set import WorkingSet
from omloc.model.arrays import ROUNDING, Floats
from omloc.model.budget import Budget
from omloc.model.regions.from_options import build_region
from omloc.model.settings import Settings
from omloc.model.spaces.space import Space
from omloc.search.branching.landscape import Cells

_MOST_FACES = 600
_APART = 1e-2
_MOST_RIVALS = 8


def inscribed(specimen: Specimen, tol: float, budget: Budget) -> Candidate:
    """The value is minus the radius."""
    columns, working, start = specimen.columns, WorkingSet(specimen.n), taubin_centre(specimen)
    hull, chart = InnerHull(columns, working.rows), NearChart(columns)
    box = np.transpose([columns.min(axis=1) - ROUNDING, columns.max(axis=1) + ROUNDING]).tolist()
    # No place in the unit ball is farther than 2 from a point in it.
    best = Candidate(start, np.inf, specimen.gap_floor(objective_of("inscribed", specimen.n)), bound=-2.0)
    faces: list[tuple[Floats, float]] = []

    def learn_from(position: Floats) -> bool:
        """False if the position is in the hull, and its nearest point was known."""
        cuts, inside = hull.cuts(position), hull.pulled_in(position)
        distances = chart.radii(inside)
        best.offer(finite_centre(inside), -float(distances.min()))
        faces.extend(cuts)
        return working.take_largest(-(chart.radii(position) if cuts else distances)) or bool(cuts)

    learn_from(start[:-1] / np.copysign(max(abs(start[-1]), 1e-3), start[-1]))
    while True:
        halfspaces = [{"normal": normal.tolist(), "offset": offset} for normal, offset in faces]
        region = build_region(Settings(bounds=box, halfspace=halfspaces), specimen.dimension, Space())
        part = NearChart(columns.take(working.rows, axis=1))
        found = Candidate(best.centre, best.value, best.floor, best.bound)
        objective = objective_of("inscribed", part.columns.shape[1])
        (left,) = search_sheets([Sheet(part, region)], objective, None, found, tol, 16 * ROUNDING, budget)
        best.prove(found.bound - ROUNDING)
        news = found.value < best.value and learn_from(found.centre[:-1])
        if best.gap <= tol or not news or len(faces) > _MOST_FACES or budget.spent:
            break
    exact = touching_exactly(part.columns, best.centre, [-1], 100 * tol * best.gap_unit)
    if np.abs(exact[:-1]).max() < exact[-1]:
        learn_from(exact[:-1] / exact[-1])
    best.tied = best.gap <= tol <= 1e-6 and _has_rival(left, best, hull, chart)
    best.corners = hull.corners
    return best


def _has_rival(left: Cells, best: Candidate, hull: InnerHull, chart: NearChart) -> bool:
    """Whether a small box that the search could not rule out lies apart from the best centre."""
    apart = np.linalg.norm(left.centres - best.centre[:-1], axis=1) > -_APART * best.value
    rivals = left[apart & (left.radii < -_APART * best.value)]
    return any(
        -chart.radii(hull.pulled_in(rivals.centres[i])).min() <= best.value + 2 * rivals.radii[i]
        for i in np.argsort(rivals.radii)[:_MOST_RIVALS]
    )
