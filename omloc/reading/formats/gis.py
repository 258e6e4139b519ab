"""Points from a Shapefile, GeoPackage, KML or GPX file. Polygons count at their centroids."""

import shlex
from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.errors import InputError, quoted
from omloc.reading.formats.frames import table_of_frame
from omloc.reading.formats.geojson import AT_CENTROIDS, NO_LINES, SHARED_PROPERTIES
from omloc.reading.geography.layers import Layer, read_layers
from omloc.reading.geography.located import located
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import Source
from omloc.reading.tables.table import Origin, Table


def read(source: Source, options: ReadOptions) -> Table | None:
    if (layers := read_layers(source, options.sheet, options.encoding)) is None:
        return None
    origin = Origin(source.label, "feature")
    layer = _chosen(layers, origin, options.sheet)
    positions, rows, flaws = _positions(layer, origin)
    axes, positions, system = located(positions, layer.system, options.in_degrees, origin)
    fields = {name + "_" * (name.lower() in axes): column[rows] for name, column in layer.fields.items()}
    table = table_of_frame(dict(zip(axes, positions.T, strict=True)) | fields)
    return replace(table, origin=origin, axes=(0, 1), flaws=flaws, free_form=False, system=system)


def _chosen(layers: list[Layer], origin: Origin, asked: str | None) -> Layer:
    import shapely

    if not layers:
        raise InputError(f"{origin.label} has no points")
    dotted = [layer for layer in layers if (shapely.get_dimensions(layer.shapes) == 0).any()] or layers
    if len(dotted) > 1:
        listed, example = ", ".join(quoted(layer.name) for layer in dotted[:8]), shlex.quote(dotted[0].name)
        raise InputError(
            f"{origin.label} has the layers {listed}; choose with --sheet: for one, give --sheet {example}"
        )
    if asked is None and (len(layers) > 1 or dotted[0].name in ("route_points", "track_points")):
        origin.note(f"the layer {quoted(dotted[0].name)} is read; --sheet chooses another")
    return dotted[0]


def _positions(layer: Layer, origin: Origin) -> tuple[Floats, Ints, dict[int, str]]:
    """Positions (m, 2) that are NaN where there is none, the feature of each, and the flaws by row."""
    import shapely

    from omloc.reading.geography.geometries import centroid
    from omloc.reading.geography.systems import is_in_degrees

    shapes, reasons = layer.shapes.copy(), {}
    in_degrees = layer.system is not None and is_in_degrees(layer.system)
    kinds = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    for i in np.flatnonzero(kinds):
        shapes[i], reasons[i] = (
            shapely.Point(np.nan, np.nan),
            NO_LINES if kinds[i] == 1 else "it has no geometry",
        )
        if kinds[i] == 2:
            try:
                shapes[i] = shapely.Point(centroid(layer.shapes[i], in_degrees))
                del reasons[i]
            except InputError as error:
                reasons[i] = str(error)
    if (kinds == 2).any():
        origin.note(AT_CENTROIDS)
    counts = np.where(np.isin(np.arange(len(shapes)), list(reasons)), 0, shapely.get_num_coordinates(shapes))
    rows = np.repeat(np.arange(len(shapes)), np.maximum(counts, 1))
    positions = np.full((len(rows), 2), np.nan)
    positions[counts[rows] > 0] = shapely.get_coordinates(shapes[counts > 0])
    if len(rows) > len(shapes) and layer.fields:
        origin.note(SHARED_PROPERTIES)
    if (shapely.get_coordinates(layer.shapes[kinds == 0], include_z=True)[:, 2] ** 2 > 0).any():
        origin.note("heights are left out")
    return positions, rows, {int(row) + 1: reasons[rows[row]] for row in np.flatnonzero(counts[rows] == 0)}
