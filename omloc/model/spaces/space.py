"""What a space knows: its distances, its coordinates, and how to speak of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.spaces.cloud import Cloud
from omloc.model.spaces.norms import Norm


@dataclass(frozen=True)
class Space:
    """R^d under a norm. A curved space overrides what differs."""

    norm: Norm = Norm()
    metric: ClassVar[str] = "planar"
    affine: ClassVar[bool] = True
    """Distances are convex and algebraic, and coordinates may be moved and scaled."""
    scale: ClassVar[float] = 1.0
    """The distance that is 1 among embedded points: on the globe, its radius."""
    period: ClassVar[float | None] = None
    """Of the first coordinate."""
    poles: ClassVar[tuple[float, ...]] = ()
    """The second coordinates at which the first makes no difference."""
    stride: ClassVar[float] = 1.0
    """About the distance that one unit of a coordinate spans."""
    resolution: ClassVar[float | None] = None
    """The distance that counts as none, unless that scales with the data."""
    whole: ClassVar[tuple[Floats, Floats] | None] = None
    coarsest: ClassVar[float] = np.inf
    """Positions are printed at least to a millionth of this."""
    unit: ClassVar[str] = ""
    anywhere: ClassVar[str] = "anywhere"
    axes: ClassVar[tuple[str, ...]] = ()
    latitude_axis: ClassVar[int | None] = None
    why_no_relaxation: ClassVar[str | None] = None

    @property
    def usual(self) -> "tuple[Space, float]":
        """The same space in the unit of distance that the search works in, and that unit in this one's."""
        return self, 1.0

    def embedded(self, points: Floats) -> Floats:
        """Points (n, d) in the form that `distances` and `survey` take."""
        return points

    def distances(self, embedded: Floats, x: Floats) -> Floats:
        """(..., d) -> (..., n)."""
        return self.norm.lengths(embedded - x[..., None, :])

    def survey(self, embedded: Floats, x: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """The distances (n,) from x, and the map from factors (n,) to the slope of their weighted sum."""
        cloud = Cloud(embedded.T, self.norm)
        distances = cloud.lengths(offsets := cloud.offsets(x))
        return distances, lambda factors: cloud.slope(
            offsets, distances, np.where(distances > 0, factors, 0.0)
        )

    def check_site(self, site: Floats) -> None:
        """Raises if a user's site is no position."""

    def check_relaxable(self, *ways: str) -> None:
        """Raises if distances are not polynomial. `ways` are what else the user could ask for."""

    def favourite(self, embedded: Floats, optima: Floats) -> int:
        """Which of the equally good positions (k, d) to report. The first is the best that was found."""
        return 0

    def box(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The box that a user's bounds mean."""
        return lower, upper

    def enclosing(self, points: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The smallest box around points whose coordinates lie between `lower` and `upper`."""
        return lower, upper

    def standard(self, position: Floats) -> Floats:
        """The usual coordinates of this place."""
        return position

    def beside(self, places: Floats, lower: Floats) -> Floats:
        """The same places (..., d), in the coordinates of a box that starts at `lower`."""
        return places

    def described(self, dimension: int) -> str:
        return {1: "on a line", 2: "in the plane"}.get(dimension, f"in {dimension} dimensions")

    def labelled(self, axes: list[str], values: list[str]) -> str:
        if len(values) > 3:
            return f"({', '.join(values)})"
        return ", ".join(f"{axis} = {value}" for axis, value in zip(axes, values, strict=True))
