"""A fit beside the points that it was found for."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.demand import Demand
from omloc.model.fits.deviations import Radii, cartesian
from omloc.model.fits.fit_result import FitResult
from omloc.writing.answer import default_axes


@dataclass(frozen=True, eq=False)
class Feature:
    """`group` is None unless the points were grouped."""

    result: FitResult
    demand: Demand
    group: str | None = None

    @cached_property
    def points(self) -> Floats:
        """(n, d), Cartesian."""
        return cartesian(self.demand) if self.result.polar else self.demand.points

    @cached_property
    def radii(self) -> Radii:
        return Radii.about(self.points, self.result.center, self.result.normal)

    @cached_property
    def deviations(self) -> Floats:
        """(n,): from the fitted circle or sphere, positive outward."""
        return self.radii.excess - self.radii.reference(self.result.criterion, self.demand.weights)

    @property
    def zero_axis(self) -> int:
        """The axis from which angles about a circle's centre count: x, unless the circle faces that way."""
        return int(self.result.normal is not None and abs(self.result.normal[0]) > 0.9)

    @cached_property
    def angles(self) -> Floats:
        """(n,): of a circle's points about its centre, in radians, anticlockwise about the normal."""
        spokes = self.points - self.result.center
        if self.result.normal is None:
            return np.arctan2(spokes[:, 1], spokes[:, 0])
        across = np.cross(self.result.normal, np.eye(3)[self.zero_axis])
        return np.arctan2(spokes @ across, spokes @ np.cross(across, self.result.normal))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the coordinates as they were read."""
        named = self.result.columns
        if named and not any(name.startswith("column ") for name in named.coordinates):
            return named.coordinates
        return ("angle", "radius") if self.result.polar else default_axes(len(self.result.center))

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the centre's coordinates, without their unit."""
        if self.result.polar:
            return default_axes(2)
        unit = rf"\s*[(\[]\s*{re.escape(self.result.unit or '')}\s*[)\]]"
        return tuple(re.sub(unit, "", name, flags=re.IGNORECASE) or name for name in self.columns)

    def name(self, point: int) -> str:
        """The point's name, else its 1-based number."""
        return (self.demand.names[point] if self.demand.names else "") or str(point + 1)
