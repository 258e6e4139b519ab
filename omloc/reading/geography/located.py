"""What a file's reference system says about its points: degrees on the globe, or a plane."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.demand import Columns, Demand
from omloc.model.errors import InputError, naming
from omloc.reading.geography import systems
from omloc.reading.tables.table import Origin

_SAMPLE = 50
_TOLERATED_STRETCH = 0.01


def located(
    positions: Floats, system: str | None, on_globe: bool | None, origin: Origin
) -> tuple[tuple[str, str], Floats, str | None]:
    """The names of the axes, the positions (m, 2) along them, and their system.

    `on_globe` is what the user asks for, if anything.
    """
    known = positions[np.isfinite(positions).all(axis=1)]
    if system is None:
        if on_globe is None and len(known) and systems.fit_degrees(known):
            origin.warn(
                "it names no reference system, so distances are planar; "
                "if it has longitude and latitude, give --metric greatcircle"
            )
        return ("lon", "lat") if on_globe else ("x", "y"), positions, None
    if on_globe and systems.fit_degrees(known) and not _is_geographic(system):
        origin.note("its numbers are taken as longitude and latitude, whatever its crs says")
        return ("lon", "lat"), positions, None
    with naming(origin.label):
        if systems.is_in_degrees(system):
            return ("lon", "lat"), positions, system
        if on_globe or systems.system(system).is_geographic:
            origin.note(f"its points are brought from {systems.title(system)} to longitude and latitude")
            return ("lon", "lat"), systems.moved(positions, system, systems.DEGREES), systems.DEGREES
    unit = systems.system(system).axis_info[0].unit_name
    origin.note(f"its crs is {systems.title(system)}, so distances are planar, in its own unit, the {unit}")
    if on_globe is None and len(known):
        factor = systems.stretch(known[:: -(-len(known) // _SAMPLE)], system)
        if abs(factor - 1) > _TOLERATED_STRETCH:
            origin.warn(
                f"its projection shows distances at up to {factor:.2f} times their length; "
                "for true distances, give --metric greatcircle"
            )
    return ("x", "y"), positions, system


def in_system_of(sites: Demand, points: Demand) -> Demand:
    """The sites in the points' reference system, where both have one."""
    source, target = (
        each.system or (None if each.latitude_axis is None else systems.DEGREES) for each in (sites, points)
    )
    if not (source and target and sites.points.shape[1] == 2) or systems.are_same(source, target):
        return sites
    positions = systems.moved(
        sites.points[:, ::-1] if sites.latitude_axis == 0 else sites.points, source, target
    )
    note = f"the existing facilities are brought from {systems.title(source)} to {systems.title(target)}"
    return replace(
        sites,
        points=positions,
        columns=None if points.columns is None else Columns(points.columns.coordinates),
        geographic=points.geographic,
        notes=(note,),
        warnings=(),
        latitude_axis=None if points.latitude_axis is None else 1,
    )


def _is_geographic(system: str) -> bool:
    try:
        return system == systems.DEGREES or systems.system(system).is_geographic
    except InputError:
        return False
