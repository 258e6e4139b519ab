"""Halving many boxes at once."""

import numpy as np

from omloc.model.arrays import Floats, Ints


def cut(lower: Floats, upper: Floats, axes: Ints, places: Floats | None = None) -> tuple[Floats, Floats]:
    """Boxes (B, d) -> (2B, d), each cut across its axis, by default in the middle. Lower parts come first."""
    rows = np.arange(len(lower))
    if places is None:
        places = (lower[rows, axes] + upper[rows, axes]) / 2
    new_lower, new_upper = np.concatenate([lower, lower]), np.concatenate([upper, upper])
    new_upper[rows, axes] = new_lower[len(lower) + rows, axes] = places
    return new_lower, new_upper


def halve(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return cut(lower, upper, (upper - lower).argmax(axis=1))
