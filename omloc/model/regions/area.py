"""Polygons as the user gave them, once they are valid and in the points' coordinates."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

HULL = "hull"
MOST_VERTICES = 2_000_000
"""Of one file."""


@dataclass(frozen=True, eq=False)
class Area:
    """The union of `parts`, an array of valid Shapely polygons that may touch or overlap."""

    name: str
    parts: Any = field(repr=False)

    @cached_property
    def digest(self) -> str:
        """Of the polygons alone, whatever their order, and whichever vertex each starts with."""
        import shapely

        forms = shapely.to_wkb(shapely.normalize(self.parts), byte_order=1)
        return hashlib.sha256(b"".join(sorted(forms))).hexdigest()[:24]


def polygons_in(geometries: Any) -> Any:
    """The single polygons among Shapely geometries and their collections."""
    import shapely

    parts = np.atleast_1d(np.asarray(geometries, dtype=object))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
