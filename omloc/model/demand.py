"""Demand points as the user gave them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.arrays import Floats, Ints
from omloc.model.errors import InputError

MOST_DIMENSIONS = 1000
LARGEST = 1e150


@dataclass(frozen=True)
class Columns:
    """Which columns of a file were used, and which numeric ones were left out."""

    coordinates: tuple[str, ...]
    weight: str | None = None
    unused: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Demand:
    """`points` is (n, d) and `weights` (n,). If `geographic`, each point is (longitude, latitude)."""

    points: Floats
    weights: Floats | None = None
    names: tuple[str, ...] | None = None
    columns: Columns | None = None
    geographic: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Why the points may not be the ones that were meant. They are known before the solve."""
    units: tuple[str, ...] = ()
    """Each coordinate's unit as the file states it, or "" where it does not. Empty without a file."""
    latitude_axis: int | None = None
    """The coordinate that is a latitude beside a longitude, even where distances are planar."""
    system: str | None = None
    """The reference system that the file names, as PROJ reads it."""

    def __post_init__(self) -> None:
        if self.points.size == 0:
            raise InputError("there are no demand points")
        if self.points.ndim != 2:
            raise InputError(f"points must have one row per point, not the shape {self.points.shape}")
        if self.points.shape[1] > MOST_DIMENSIONS:
            raise InputError(f"{self.points.shape[1]} coordinates are above the limit of {MOST_DIMENSIONS}")
        _require_finite(self.points, "coordinate")
        if self.weights is None:
            return
        if self.weights.shape != (len(self.points),):
            raise InputError(f"there are {len(self.points)} points but {self.weights.size} weights")
        _require_finite(self.weights, "weight")
        if self.weights.min() < 0:
            first = int(np.argmax(self.weights < 0))
            raise InputError(f"point {first + 1} has the negative weight {self.weights[first]:g}")
        if self.weights.max() == 0:
            raise InputError("every weight is zero")

    def weighted(self, weights: ArrayLike | None) -> "Demand":
        if weights is None:
            return self
        return replace(self, weights=_floats(weights, "weights must be numbers, one per point"))

    def subset(self, rows: Ints) -> "Demand":
        return replace(
            self,
            points=self.points[rows],
            weights=None if self.weights is None else self.weights[rows],
            names=None if self.names is None else tuple(self.names[i] for i in rows),
        )


def point_array(points: ArrayLike) -> Floats:
    """A flat list of numbers is read as points on a line."""
    table = _floats(points, "points must be numbers, in rows of equal length")
    return table[:, None] if table.ndim == 1 else table


def _floats(values: ArrayLike, complaint: str) -> Floats:
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(complaint)


def _require_finite(values: Floats, what: str) -> None:
    if not (values.min() >= -LARGEST and values.max() <= LARGEST):
        place = tuple(np.argwhere(~(np.abs(values) <= LARGEST))[0])
        raise InputError(
            f"point {place[0] + 1} has the {what} {values[place]:g}; it must be a number within ±{LARGEST:g}"
        )
