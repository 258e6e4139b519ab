"""The ellipsoid that the cutting-plane methods shrink."""

import math

import numpy as np

from omloc.model.arrays import Floats


class Ellipsoid:
    """{centre + axes u : |u| <= 1}. Kept as a factor (d, r), which stays accurate when it gets thin."""

    def __init__(self, centre: Floats, axes: Floats) -> None:
        self.centre, self.axes = centre, axes

    def reach(self, slope: Floats) -> float:
        """The most that slope . (x - centre) can be."""
        image = slope @ self.axes
        return math.sqrt(image @ image)

    def cut(self, slope: Floats, excess: float = 0.0) -> bool:
        """Shrink around the part where slope . (x - centre) + excess <= 0. False if there is none."""
        image = slope @ self.axes
        reach = math.sqrt(image @ image)
        if not excess < reach < math.inf or reach == 0:
            return False
        r, depth, unit = len(image), excess / reach, image / reach
        towards = self.axes @ unit
        self.centre = self.centre - (1 + r * depth) / (r + 1) * towards
        along = r * (1 - depth) / (r + 1)
        across = r * math.sqrt((1 - depth**2) / (r * r - 1)) if r > 1 else along
        self.axes = across * self.axes + np.multiply.outer((along - across) * towards, unit)
        return True
