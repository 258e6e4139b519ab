import gzip
import io
import json

import numpy as np
import pytest

from omloc.model.errors import InputError
from omloc.reading.points import read_points, read_vector


def feature(coordinates, kind="Point", **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more}, ensure_ascii=False)


GEOJSON = collection(feature([-3.5, 40, 600], name="Café", demand=2), feature([2, 41.25], demand="3", lat=0))
TSP = "NAME : two\nTYPE: TSP\n"
TSP += "DIMENSION: 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 1.5e+01 2\n 2  3 4\nEOF\n"


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        GEOJSON,
        GEOJSON.encode("utf-8-sig"),
        GEOJSON.encode("utf-16"),
        f"```json\n{GEOJSON}\n```",
        "// c\n" + GEOJSON,
    ],
    ids=["plain", "mark", "utf-16", "fence", "comment"],
)
def test_geojson_is_longitude_and_latitude(read, content):
    demand = read(content)
    assert demand.points.tolist() == [[-3.5, 40], [2, 41.25]] and demand.geographic
    assert (demand.weights.tolist(), demand.names) == ([2, 3], ("Café", ""))
    assert demand.columns.unused == ("altitude", "lat")


@pytest.mark.parametrize(
    "data",
    [
        {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]},
        feature([[1, 2], [3, 4]], "MultiPoint"),
        [feature([1, 2]), feature([3, 4])],
        [[1, 2], [3, 4]],
        [{"y": 2, "x": 1}, {"x": 3, "y": 4}],
    ],
)
def test_other_json_shapes(read, data):
    assert read(json.dumps(data)).points.tolist() == [[1, 2], [3, 4]]


def test_projected_geojson_is_planar(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25830"}}
    demand = read(collection(feature([440000, 4474000]), crs=crs))
    assert not demand.geographic and "planar" in demand.notes[0]


@pytest.mark.parametrize(
    "content", [TSP, TSP.replace("\n", " \r\n"), TSP.encode("utf-16"), TSP.replace("EOF\n", "")]
)
def test_tsplib_node_numbers_are_no_coordinates(read, content):
    assert read(content).points.tolist() == [[15, 2], [3, 4]]


def test_tsplib_geo_is_degrees_and_minutes(read):
    demand = read("EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 38.30 -20.45\n")
    assert demand.geographic and demand.points[0] == pytest.approx([-20.75, 38.5], abs=1e-12)


def test_tsplib_demands_are_weights(read):
    assert read(
        TSP.replace("EOF", "DEMAND_SECTION\n2 7\n1 0\nDEPOT_SECTION\n1\n-1\nEOF")
    ).weights.tolist() == [0, 7]


@pytest.mark.parametrize(
    ("content", "points"),
    [
        (npy(np.array([[1.5, 2], [3, 4]])), [[1.5, 2], [3, 4]]),
        (npy(np.asfortranarray(np.array([[1, 2], [3, 4]], dtype=">i2"))), [[1, 2], [3, 4]]),
        (gzip.compress(npy(np.array([1.0, 2.0]))), [[1], [2]]),
        (npy(np.array([(7, 1, 2)], dtype=[("id", "i4"), ("x", "f4"), ("y", "f8")])), [[1, 2]]),
    ],
    ids=["floats", "big-endian columns", "flat and packed", "records"],
)
def test_npy(read, content, points):
    assert read(content).points.tolist() == points


def test_npy_columns_go_by_position(read):
    demand = read(npy(np.array([[1.0, 2, 3], [4, 5, 6]])), weight="1")
    assert (demand.points.tolist(), demand.weights.tolist()) == ([[2, 3], [5, 6]], [1, 4])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collection(feature([1, 2]), feature([[0, 0], [1, 1]], "LineString")), "feature 2: its geometry is"),
        (collection({"type": "Feature", "geometry": None}), "feature 1: it has no geometry"),
        (collection(feature([1])), "feature 1: coordinates must be [longitude, latitude]"),
        (collection(feature([1, None])), "feature 1: column 'lat' is empty"),
        (collection(feature([40, -100])), "feature 1: the latitude '-100'"),
        (collection(feature([1, 2], w=1), feature([1, 2])), "feature 2: column 'w' is empty"),
        (collection(), "has no points"),
        (GEOJSON.encode("cp1252"), "line 1: not utf-8 text"),
        ('{"type": "Point",\n x}', "line 2: not valid JSON"),
        ('{"a": 1}', "is not GeoJSON"),
        ("[" * 100_000, "nested too deeply"),
        (TSP.replace("DIMENSION: 2", "DIMENSION: 3"), "states DIMENSION 3 but lists 2 nodes"),
        (TSP.replace(" 3 4", " 3"), "line 7: a node is its number and 2 or 3 coordinates"),
        ("DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n", "lacks a NODE_COORD_SECTION"),
        (npy(np.array([[1.0, 2]] * 9 + [[np.nan, 2]])), "row 10: 'nan' in column 1"),
        (npy(np.array([{}], dtype=object)), "no .npy array of numbers"),
        (npy(np.ones((9, 2)))[:-8], "no .npy array of numbers"),
        (npy(np.ones((2, 2), dtype=complex)), "must hold real numbers"),
        (npy(np.ones((2, 2, 2))), "one row per point"),
        (npy(np.ones((0, 2))), "has no points"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_bad_input_is_refused_with_its_place(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    "content", ["3,-2,1.5", "3\n-2\n1.5\n", "lambda\n3\n-2\n1.5", "3 -2 1.5", npy(np.array([3, -2, 1.5]))]
)
def test_a_vector_is_a_row_or_a_column(saved, content):
    assert read_vector(saved(content))[0].tolist() == [3, -2, 1.5]


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_points(path)
