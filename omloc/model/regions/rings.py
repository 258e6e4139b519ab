"""Closed lines on the globe, laid out flat in longitude and latitude."""

import numpy as np

from omloc.model.arrays import Floats


def unrolled(ring: Floats) -> Floats:
    """A closed line (m, 2) of short steps, without its jumps at the date line.

    One that goes round the globe is closed along the nearer pole.
    """
    turns = np.append(0, np.cumsum(np.round(np.diff(ring[:, 0]) / 360)))
    flat = ring - turns[:, None] * [360, 0]
    if turns[-1]:
        pole = np.copysign(90, np.diff(flat[:, 0]) @ flat[1:, 1] * -turns[-1])
        flat = np.vstack([flat, [flat[-1, 0], pole], [flat[0, 0], pole], flat[0]])
    return flat
