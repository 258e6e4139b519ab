"""The last digits of a centre that a few touching points decide."""

from collections.abc import Sequence

import numpy as np

from omloc.fitting.charts import home_of
from omloc.model.arrays import Floats


def touching_exactly(columns: Floats, centre: Floats, sides: Sequence[int], within: float) -> Floats:
    """The centre about which the points `within` this of the farthest (side 1) or nearest (-1) are level.

    It is one Newton step, and only a proposal.
    """
    chart, place = home_of(columns, centre)
    radii, slopes = chart.linearised(place)
    outward = np.copysign(1.0, chart.centre(place)[-1]) * radii  # Their sign is the curvature's.
    touching = np.array([side * outward >= (side * outward).max() - within for side in sides])
    contacts = touching.any(axis=0)
    terms = np.vstack([slopes, touching])[:, contacts].T
    return chart.centre(place - np.linalg.lstsq(terms, (radii - radii.mean())[contacts])[0][: len(place)])
