"""The minimum zone: the least range of the distances, over every centre."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from omloc.fitting.algebraic import taubin_centre
from omloc.fitting.atlas import Sheet, far_sheets, search_sheets, sheets_for
from omloc.fitting.candidate import Candidate
from omloc.fitting.charts import radii_about
from omloc.fitting.contacts import touching_exactly
from omloc.fitting.criteria import objective_of
from omloc.fitting.specimen import Specimen
from omloc.fitting.working_set import WorkingSet
from omloc.model.arrays import ROUNDING, Floats
from omloc.model.budget import Budget

_BLUR = 32 * ROUNDING


def minimum_zone(specimen: Specimen, tol: float, budget: Budget) -> Candidate:
    start, working = taubin_centre(specimen), WorkingSet(specimen.n)
    radii = radii_about(specimen.columns, start)
    working.take_largest(radii, -radii)
    best = Candidate(start, float(np.ptp(radii)), specimen.gap_floor(objective_of("zone", specimen.n)))

    def sheets(columns: Floats) -> list[Sheet]:
        # A standard deviation is at most half the range.
        return sheets_for(specimen, columns, best.centre, best.value / 2)

    _narrow(specimen, working, sheets, best, tol, budget)
    if 2 * specimen.widths[-1] <= (matched := best.matched(tol)):
        line = Candidate(best.centre, matched, best.floor)
        _narrow(specimen, working, lambda columns: far_sheets(columns, 0.0), line, min(tol, 1e-8), budget)
        best.rivalled = line.value < matched
    return best


def _narrow(
    specimen: Specimen,
    working: WorkingSet,
    sheets: Callable[[Floats], list[Sheet]],
    best: Candidate,
    tol: float,
    budget: Budget,
) -> None:
    """Solves for the working set, and adds the points that its zone leaves out."""
    while best.gap > tol:
        columns, part = specimen.columns.take(working.rows, axis=1), replace(best)
        search_sheets(sheets(columns), objective_of("zone", columns.shape[1]), None, part, tol, _BLUR, budget)
        best.prove(part.bound - ROUNDING)
        if part.value >= best.value:
            return
        exact = touching_exactly(columns, part.centre, [1, -1], 100 * tol * part.gap_unit)
        part.offer(exact, float(np.ptp(radii_about(columns, exact))))
        radii = radii_about(specimen.columns, part.centre)
        best.offer(part.centre, float(np.ptp(radii)))
        if budget.spent or not working.take_largest(radii, -radii):
            return
