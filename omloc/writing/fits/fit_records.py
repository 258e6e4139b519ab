"""Fits for other programs: JSON, CSV, GeoJSON, and a CSV of each point's deviation."""

import csv
from collections.abc import Sequence
from typing import TextIO

import numpy as np

from omloc.writing.fits.feature import Feature
from omloc.writing.point_lists import point_rows
from omloc.writing.records import Record, csv_cells, properties_of

_FIGURES = ("radius", "diameter", "inner_radius", "outer_radius", "form_error", "flatness", "objective")


def fit_record(feature: Feature) -> Record:
    """Flat, and with the same keys for every fit of one criterion, whatever its shape."""
    result = feature.result
    record: Record = {} if feature.group is None else {"group": feature.group}
    record |= {
        "status": str(result.status),
        "criterion": result.criterion,
        "shape": result.shape,
        "n": result.n,
    }
    record |= _vector("center", result.center) | _vector("normal", result.normal or ())
    record |= {name: getattr(result, name) for name in _FIGURES}
    record["upper_bound" if result.maximised else "lower_bound"] = result.bound
    return record | {"gap": result.gap, "unit": result.unit, "seconds": result.seconds}


def _vector(name: str, parts: Sequence[float]) -> Record:
    return {f"{name}_{axis}": parts[j] if j < len(parts) else None for j, axis in enumerate("xyz")}


def centres_collection(features: Sequence[Feature]) -> Record:
    """GeoJSON with a Point for each centre."""
    points = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": list(feature.result.center)},
            "properties": properties_of("center", fit_record(feature)),
        }
        for feature in features
    ]
    return {"type": "FeatureCollection", "features": points}


def write_deviations(features: Sequence[Feature], file: TextIO) -> None:
    """Points keep their order within each group."""
    first, writer = features[0], csv.writer(file, lineterminator="\n")
    grouped, weighted = first.group is not None, first.demand.weights is not None
    header = ["group"] * grouped + ["name", *first.columns, *["weight"] * weighted]
    header += ["distance", "deviation", "direction", "height"]
    writer.writerow(csv_cells(header))
    for feature in features:
        result = feature.result
        figures = [*feature.demand.points.T, *[feature.demand.weights] * weighted]
        figures += [feature.radii.first + feature.radii.excess, feature.deviations + 0.0]
        figures += [
            np.degrees(feature.angles) % 360 if result.shape == "circle" else None,
            feature.radii.heights,
        ]
        writer.writerows(point_rows(feature, figures))
