"""The polygons of `within` and `avoid`, brought into the coordinates of the points."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from omloc.model.demand import Demand
from omloc.model.errors import InputError, naming
from omloc.model.regions.area import HULL, Area, polygons_in
from omloc.model.regions.from_options import sources
from omloc.model.settings import Settings
from omloc.reading.geography import systems
from omloc.reading.geography.polygon_files import Drawing, read_drawing
from omloc.reading.read_options import ReadOptions
from omloc.reading.tables.table import Origin


def with_areas(demand: Demand | None, settings: Settings) -> tuple[Demand | None, Settings]:
    """Each file becomes an Area, and the remarks on it join those on the points."""
    remarks, read = Origin(""), dict[str, Any]()
    for option in ("within", "avoid"):
        with naming(option):
            read[option] = [
                _area(each, option, demand, settings, remarks) for each in sources(getattr(settings, option))
            ]
    areas = [area for area in read["within"] if area != HULL]
    if len(areas) > 1:
        names = " and ".join(dict.fromkeys(area.name for area in areas))
        (remarks.notes if _overlap(areas) else remarks.warnings).append(
            f"a site must lie within each of {names}; to allow any of them, put their polygons in one file"
        )
    if demand is not None:
        notes, warnings = (*demand.notes, *remarks.notes), (*demand.warnings, *remarks.warnings)
        demand = replace(demand, notes=notes, warnings=warnings)
    return demand, replace(settings, within=read["within"] or None, avoid=read["avoid"] or None)


def _overlap(areas: list[Area]) -> bool:
    first, second = shapely.STRtree(areas[1].parts).query(areas[0].parts, predicate="intersects")
    return not shapely.touches(areas[0].parts[first], areas[1].parts[second]).all()


def _area(given: Any, option: str, demand: Demand | None, settings: Settings, remarks: Origin) -> Area | str:
    if isinstance(given, Area):
        return given
    if isinstance(given, str) and given.strip().lower() == HULL:
        if option != "within":
            raise InputError("hull is for within only; for a file of that name, give ./hull")
        return HULL
    drawing = read_drawing(given)
    origin = replace(remarks, label=drawing.name)
    origin.notes.extend(drawing.notes)
    if demand is None or demand.points.shape[1] != 2:
        # Without points there is nothing to carry the notes, so the report's line on the region does.
        return Area(
            drawing.name + " (repaired)" * any("repaired" in note for note in drawing.notes), drawing.parts
        )
    stated = ReadOptions(metric=settings.metric).in_degrees
    on_globe = demand.geographic if stated is None else stated
    in_degrees = on_globe or (demand.latitude_axis is not None and np.abs(demand.points).max() <= 360)
    with naming(drawing.name):
        parts = _in_system(drawing, demand.system or (systems.DEGREES if in_degrees else None), origin)
        if in_degrees:
            _check_degrees(parts, on_globe, origin)
    if not on_globe and demand.latitude_axis == 0:
        parts = shapely.transform(parts, np.fliplr)
    _check_place(parts, demand, on_globe, origin)
    return Area(drawing.name, parts)


def _in_system(drawing: Drawing, target: str | None, origin: Origin) -> Any:
    parts, source = drawing.parts, drawing.system
    if source is None and drawing.likely_degrees and systems.fit_degrees(shapely.get_coordinates(parts)):
        source = systems.DEGREES if target else None
    if source is None or target is None:
        if source is not None:
            origin.note("the points name no reference system, so they are taken to be in this file's")
        elif target not in (None, systems.DEGREES):
            origin.note("it names no reference system, so it is taken to be in that of the points")
        return parts
    if systems.are_same(source, target):
        return parts
    origin.note(f"it is brought from {systems.title(source)} to {systems.title(target)}, as the points have")
    return polygons_in(shapely.make_valid(systems.moved_polygons(parts, source, target), method="structure"))


def _check_degrees(parts: Any, on_globe: bool, origin: Origin) -> None:
    points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    if (beyond := (np.abs(points) > [540, 90 + 1e-6]).any(axis=1)).any():
        x, y = points[beyond.argmax()]
        raise InputError(
            f"({x:.10g}, {y:.10g}) is no longitude and latitude, which the points have; "
            "put the longitude first, or save the file with its reference system"
        )
    (x, y), (next_x, next_y) = points[:-1].T, points[1:].T
    meant = (np.abs(next_x - x) >= 359.99) | (np.minimum(np.abs(y), np.abs(next_y)) >= 90)
    for i in np.flatnonzero((np.abs(next_x - x) > 180) & (ring[:-1] == ring[1:]) & ~meant & on_globe)[:1]:
        west, east = sorted((x[i], next_x[i]))
        origin.warn(
            f"the edge between the longitudes {west:g} and {east:g} goes the long way round; "
            f"to cross the date line, write {west + 360:g} for {west:g}, or split the polygon at 180"
        )


def _check_place(parts: Any, demand: Demand, on_globe: bool, origin: Origin) -> None:
    """Polygons far from the points are in other coordinates, more often than not."""
    box = shapely.total_bounds(parts).reshape(2, 2)
    extent = np.array([[column.min(), column.max()] for column in demand.points.T]).T
    size = max(np.ptp(extent, axis=0).max(), np.ptp(box, axis=0).max())

    def gap(box: np.ndarray) -> float:
        turned = [box + [turn, 0] for turn in ((-360, 0, 360) if on_globe else (0,))]
        return min(np.maximum(each[0] - extent[1], extent[0] - each[1]).max() for each in turned)

    if gap(box) > size / 4 and gap(box[:, ::-1]) <= 0:
        origin.warn("its polygons lie away from the points, and among them if their coordinates are swapped")
    elif gap(box) > 20 * size and not on_globe:
        origin.warn("its polygons lie very far from the points; check that both have the same coordinates")
