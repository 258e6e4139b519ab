"""Reading the facilities that exist, in the coordinates of the demand points."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from omloc.model.arrays import Floats
from omloc.model.demand import Demand
from omloc.model.errors import InputError, naming
from omloc.model.network_options import Sites
from omloc.reading.geography.located import in_system_of
from omloc.reading.in_memory import read_given
from omloc.reading.points import inline_points
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import STDIN


def read_existing(source: Any, demand: Demand, reading: ReadOptions) -> tuple[Sites, Demand]:
    """From a file, a table, or a spec's block of CSV. The remarks on it are added to `demand`."""
    if isinstance(source, str) and "\n" not in source and source != STDIN:
        source = Path(source)
    if isinstance(source, str) and source == STDIN:
        raise InputError("existing needs a file; standard input is for the points")
    with naming("existing"):
        found, by_name = _read(source, demand, reading)
        if found.system or demand.system:
            found = in_system_of(found, demand)
    points, count = found.points, len(found.points)
    label = source.name if isinstance(source, Path) else "existing"
    columns = list(found.columns.coordinates if found.columns else ())
    if points.shape[1] != demand.points.shape[1]:
        raise InputError(
            f"{label} has {points.shape[1]} coordinates ({', '.join(columns)}), but the points have "
            f"{demand.points.shape[1]}; name its columns like those of the points"
        )
    notes, warnings = list(found.notes), list(found.warnings)
    if None not in (found.latitude_axis, demand.latitude_axis):
        if found.latitude_axis != demand.latitude_axis and points.shape[1] == 2:
            points = points[:, ::-1]
    elif found.geographic and not demand.geographic:
        warnings.append(
            f"{label} has latitude and longitude, but the points do not; longitude is taken first"
        )
    elif not by_name:
        meant = (
            ("longitude", "latitude") if demand.geographic else demand.columns and demand.columns.coordinates
        )
        if meant and list(meant) != columns:
            notes.append(f"{label}: {', '.join(columns)} are taken as {', '.join(meant)}")
    if _far_off(points, demand):
        swapped = points.shape[1] == 2 and not _far_off(points[:, ::-1], demand)
        hint = "are its coordinates swapped?" if swapped else "check its units"
        warnings.append(f"every facility in {label} lies far outside the points; {hint}")
    sites = Sites(tuple(map(tuple, points.tolist())), found.names or ("",) * count)
    return sites, replace(demand, notes=(*demand.notes, *notes), warnings=(*demand.warnings, *warnings))


def _read(source: Any, demand: Demand, reading: ReadOptions) -> tuple[Demand, bool]:
    """Columns that are named like those of the points are the same coordinates, in whatever order."""

    def read(coords: tuple[str, ...] | None) -> Demand:
        options = ReadOptions(
            coords=coords,
            weight="none",
            decimal=reading.decimal,
            encoding=reading.encoding if isinstance(source, Path) else None,
            skip_bad_rows=reading.skip_bad_rows,
            metric=reading.metric,
            all_labels=True,
        )
        return (inline_points if isinstance(source, str) else read_given)(source, options).demand

    names = demand.columns.coordinates if demand.columns else ()
    if names and not any(name.startswith("column ") or name.isdigit() for name in names):
        with suppress(InputError):
            return read(names), True
    return read(None), False


def _far_off(sites: Floats, demand: Demand) -> bool:
    lower, upper = demand.points.min(axis=0), demand.points.max(axis=0)
    margin = (upper - lower).max()
    return bool(margin > 0 and ((sites < lower - margin) | (sites > upper + margin)).any(axis=1).all())
