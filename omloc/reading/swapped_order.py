"""Noticing --bounds and --at written as latitude, longitude where the points have the other order."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.catalogue import SPACES
from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.numbers import items, real
from omloc.model.settings import Settings


def order_warnings(demand: Demand, settings: Settings, at: Any = None) -> Iterator[str]:
    """A warning for each that lies away from the points as it stands, and among them if it is swapped."""
    latitude = SPACES[settings.metric or "planar"].latitude_axis or demand.latitude_axis
    if latitude is None or demand.points.shape[1] != 2:
        return
    order = "longitude, latitude" if latitude else "latitude, longitude"
    for name, value in (("bounds", settings.bounds), ("at", at)):
        ranges = _ranges(value) if value is not None else None
        if ranges is None or np.abs(ranges[1 - latitude]).max() > 90:
            continue
        extent = np.array([[column.min(), column.max()] for column in demand.points.T])
        margin = np.ptp(extent, axis=1).max() / 4 + 0.1
        if _gap(ranges, extent) > margin >= _gap(ranges[::-1], extent):
            swapped = ",".join(":".join(f"{end:.12g}" for end in pair) for pair in ranges[::-1])
            yield (
                f"--{name} is read as {order}, which lies far from the points; "
                f"the swapped order lies among them: for that, give --{name}={swapped}"
            )


def _ranges(value: Any) -> Floats | None:
    """(2, 2) for bounds and (2, 1) for a site. What is malformed is reported where it is used."""
    try:
        pairs = [entry.split(":") if isinstance(entry, str) else items(entry) for entry in items(value)]
        ranges = [[real(end, "") for end in pair] for pair in pairs]
    except InputError:
        return None
    return np.array(ranges) if [len(pair) for pair in ranges] in ([1, 1], [2, 2]) else None


def _gap(ranges: Floats, extent: Floats) -> float:
    """In degrees, on the axis where it is larger. A whole turn changes nothing."""
    lower, upper = ranges[:, 0], ranges[:, -1] + 360 * (ranges[:, 0] > ranges[:, -1])
    gaps = [np.maximum(lower + turn - extent[:, 1], extent[:, 0] - upper - turn) for turn in (-360, 0, 360)]
    return float(np.min(gaps, axis=0).max())
