"""What the points' moments alone tell of the centre: where to start, and how far away it can be.

With D_i = |u - kappa a_i| and L_i = kappa |a_i|^2 - 2 u.a_i, two radii differ by (L_i - L_j) / (D_i + D_j).
So the radii's standard deviation is at least that of L over 2 max D, and L's variance is a quadratic form.
"""

import numpy as np

from omloc.fitting.charts import Chart
from omloc.fitting.specimen import Specimen
from omloc.model.arrays import Floats

MOMENT_ERROR = 1e-11
"""What a mean over all points, of terms of about 1, is trusted to."""


def taubin_centre(specimen: Specimen) -> Floats:
    """Least variance of L over its mean squared slope. It is exact for points on a circle or a line."""
    scales = np.append(np.ones(specimen.dimension), 1 / specimen.spread)
    return scales * np.linalg.eigh(specimen.moments * scales * scales[:, None])[1][:, 0]


def confinement(specimen: Specimen, chart: Chart, place: Floats, deviation: float) -> float:
    """How far from `place` a centre can be whose radii have at most this standard deviation; may be inf."""
    steps, centre = chart.basis[:-1], chart.centre(place)
    form = steps @ specimen.moments @ steps.T
    least = float(np.linalg.eigvalsh(form)[0]) - MOMENT_ERROR
    if least <= 0 or (rate := 2 * (deviation + MOMENT_ERROR) / np.sqrt(least)) * chart.stretch >= 1:
        return np.inf
    farthest = float(np.linalg.norm(centre[:-1]) + abs(centre[-1]))
    # The form is least this far away, and grows from there at least as `least` times the squared distance.
    shift = float(np.linalg.norm(steps @ specimen.moments @ centre) + 2 * MOMENT_ERROR * farthest) / least
    return float((shift + rate * farthest) / (1 - rate * chart.stretch))
