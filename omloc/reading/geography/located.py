"""What a file's reference system says about its points: degrees on the globe, or a plane."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import naming
from omloc.reading.geography import systems
from omloc.reading.tables.table import Origin

_SAMPLE = 50
_TOLERATED_STRETCH = 0.01


def located(
    positions: Floats, system: str | None, metric: str | None, origin: Origin
) -> tuple[tuple[str, str], Floats, str | None]:
    """The names of the axes, the positions (m, 2) along them, and their system."""
    known = positions[np.isfinite(positions).all(axis=1)]
    if system is None:
        if metric is None and len(known) and systems.fit_degrees(known):
            origin.warn(
                "it names no reference system, so distances are planar; "
                "if it has longitude and latitude, give --metric greatcircle"
            )
        return ("lon", "lat") if metric == "greatcircle" else ("x", "y"), positions, None
    with naming(origin.label):
        if systems.is_in_degrees(system):
            return ("lon", "lat"), positions, system
        if metric == "greatcircle" or systems.system(system).is_geographic:
            origin.note(f"its points are brought from {systems.title(system)} to longitude and latitude")
            return ("lon", "lat"), systems.moved(positions, system, systems.DEGREES), systems.DEGREES
    unit = systems.system(system).axis_info[0].unit_name
    origin.note(f"its crs is {systems.title(system)}, so distances are planar, in its own unit, the {unit}")
    if metric is None and len(known):
        factor = systems.stretch(known[:: -(-len(known) // _SAMPLE)], system)
        if abs(factor - 1) > _TOLERATED_STRETCH:
            origin.warn(
                f"its projection shows distances at up to {factor:.2f} times their length; "
                "for true distances, give --metric greatcircle"
            )
    return ("x", "y"), positions, system
