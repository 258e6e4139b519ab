"""Circles on the globe as conditions of a territory, in mpmath."""

from dataclasses import dataclass

import mpmath
import numpy as np

_KM = "6371.0088"


@dataclass(frozen=True)
class Circle:
    option: str
    centre: tuple
    radius: float
    onto = None

    @property
    def entry(self):
        return {"center": list(self.centre), "radius": self.radius}

    def _room(self, x, maths, number):
        (lon, lat), (west, south) = (
            [maths.radians(number(each)) for each in place] for place in (x, self.centre)
        )
        share = (
            maths.sin((lat - south) / 2) ** 2
            + maths.cos(lat) * maths.cos(south) * maths.sin((lon - west) / 2) ** 2
        )
        distance = 2 * number(_KM) * maths.atan2(maths.sqrt(abs(share)), maths.sqrt(abs(1 - share)))
        return (number(repr(self.radius)) - distance) * (1 if self.option == "ball" else -1)

    def _exact_room(self, x):
        with mpmath.workdps(50):
            return self._room(x, mpmath, mpmath.mpmathify)

    def holds(self, x):
        if x.dtype == object:
            return np.array([self._exact_room(place) >= 0 for place in x], dtype=bool)
        return self._room(x.T, np, np.float64) >= 0

    def holds_within(self, x, reach):
        """Angles round relative to the whole globe, so this is 16 units in the last place of half a turn."""
        return self._exact_room(x) >= -16 * np.spacing(np.pi) * float(_KM)
