"""A refusal names its cause and a way forward; these tests take that way."""

import bz2
import io
import json
import lzma
import pickle
import zipfile

import pytest

from tests.reading.towns import towns


def features(*geometries):
    listed = [{"type": "Feature", "properties": None, "geometry": geometry} for geometry in geometries]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


SHAPE = {"type": "LineString", "coordinates": [[0, 0], [1, 0]]}
BAD_ROWS = {
    "empty": ("name,lon,lat\nA,1,2\nB,,\nC,3,4\nD,,\n", "2 of 4 rows"),
    "words": ("x;y\n1;2\nn/a;5\nunknown;?\n3;4\n", "2 of 4 rows"),
    "weights": ("x,y,w\n1,2,1\n5,5,\n3,4,1\n6,6,-2\n", "2 of 4 rows"),
    "ragged": ("x,y\n1,2\n7\n7,8,9\n3,4\n", "2 of 4 rows"),
    "pairs": ('name,location\nA,"2.25, 1.25"\nB,not found\nC,"4.25, 3.25"\n', "1 of 3 rows"),
    "first of the pairs": ('n,gps,w\nA,"9.25, 9.5",\nB,"2.25, 1.25",1\nC,"4.25, 3.25",1\n', "1 of 3 rows"),
    "units": ("x,y,w\n1,2,5 kg\n9,9,2 t\n3,4,5 kg\n", "1 of 3 rows"),
    "prefixed": ("X1 Y2\nX5\nX3 Y4\n", "1 of 3 rows"),
    "null geometry": (features(point(1, 2), None, point(3, 4)), "1 of 3 features"),
    "other geometry": (features(point(1, 2), point(), SHAPE, point(3, 4)), "2 of 4 features"),
    "records": (json.dumps([{"x": 1, "y": 2}, {"x": None}, {"x": 3, "y": 4}]), "1 of 3 rows"),
}


@pytest.mark.parametrize("form", BAD_ROWS)
def test_bad_rows_are_counted_and_can_be_skipped(run, solved, advice, form):
    content, count = BAD_ROWS[form]
    outcome = run(content)
    assert outcome.exit_code == 2 and count in outcome.stderr
    assert advice(outcome.stderr) == ["--skip-bad-rows"]
    result = solved(content, "--skip-bad-rows --problem center")
    assert result["n"] == 2 and result["location"] == pytest.approx([2, 3], abs=0.26)
    assert f"Left out {count}" in result["warnings"][0]


@pytest.mark.parametrize("content", ["1,200,\n4,500,600\n", "x,y,\n1,5,2,\n3,5,4,\n", "x y\n1 2\n3 E4\n"])
def test_a_damaged_row_is_not_taken_for_another_form(refusal, content):
    assert "line" in refusal(content)


def test_skipping_keeps_names_groups_and_lists_with_their_rows(solved):
    content = "zone,x,y\nA,0,0\nB,,\nA,4,0\nB,9,9\nB,9,1\n"
    result = solved(content, "--skip-bad-rows --group-by zone --problem huff --attraction 1,7,50,50,1")
    same = solved(content.replace("B,,\n", ""), "--group-by zone --problem huff --attraction 1,50,50,1")
    assert [group["objective"] for group in result["groups"]] == [g["objective"] for g in same["groups"]]


def test_bad_rows_are_counted_to_the_end_of_a_large_file(read, refusal):
    content = "x,y\n" + "1.25,2.125\n3,\n" * 40_000
    assert "40,000 of 80,000 rows cannot be used (lines 3, 5, 7, 9, 11 and 39,995 more)" in refusal(content)
    assert len(read(content, skip_bad_rows=True).points) == 40_000


@pytest.mark.parametrize("content", ["x,y,n\n,,1\n,,2\n", features(SHAPE, SHAPE), features(None)])
def test_skipping_is_not_offered_where_nothing_would_be_left(refusal, content):
    assert "--skip-bad-rows" not in refusal(content) + refusal(content, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,city,weight,volume,revenue\n1,Lyon,5,12,9000\n2,Nice,3,7,5100\n", "has no coordinates"),
        ("Kunde;PLZ;Ort;Umsatz;Paletten\nA;10115;Berlin;5,5;3\nB;80331;München;7;2\n", "has no coordinates"),
        ("address,orders\n1 High St,5\n2 Low Rd,3\n", "has no coordinates"),
        ("lat,lon\n-122.4,37.8\n-118.2,34.1\n", "if the two are swapped"),
        ("lat,lon\n4474000,440000\n4475000,441000\n", "if these are no degrees"),
        ("x,y,lat,lon\n1,2,3,4\n", "both planar"),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", "could be"),
        ("olat,olon,dlat,dlon\n1,2,3,4\n", "could be"),
        ("x,y,weight,demand\n1,2,3,4\n", "could be"),
        ("x,y,x,y\n1,2,3,4\n", "could be"),
        (",Nominal,,Actual,\nPoint,X,Y,X,Y\n1,1,2,3,4\n", '--coords "X (Actual),Y (Actual)"'),
        ("Point,X,,Y,\n,nom,act,nom,act\n1,1,2,3,4\n", '--coords "X (act),Y (act)"'),
        ("from,to\nPOINT (1 2),POINT (3 4)\n", "could be"),
        ("x,y,w\n1,2,\n3,4,\n", "'w' is empty"),
        ("x1,x2,x4\n1,2,3\n", "not all of"),
        ("x;y\n1,234;2\n", "grouped thousands"),
        ("5\n1 2\n3 4\n", "states 5 points, but 2 follow"),
        (json.dumps({"depots": [[0, 0]], "shops": [[1, 2], [3, 4]]}), "'depots', 'shops'"),
    ],
    ids=lambda value: repr(value)[:28],
)
def test_every_flag_in_a_refusal_works(run, advice, content, cause):
    outcome = run(content)
    assert outcome.exit_code == 2 and cause in outcome.stderr
    for flags in advice(outcome.stderr):
        assert run(content, flags).exit_code == 0, flags


def zipped(*names):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in names:
            archive.writestr(name, "1,2")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "name", "way"),
    [
        ("<kml><coordinates>1,2</coordinates></kml>", "a KML file", "cannot be read"),
        ("<!DOCTYPE html><table><td>1</td></table>", "a web page", "CSV"),
        ('<?xml version="1.0"?><points/>', "an XML file", "CSV"),
        ("  0\r\nSECTION\r\n  2\r\n", "a DXF drawing", "CSV"),
        (b"\0\0\x27\x0a" + bytes(96), "a shapefile", ".shx"),
        (b"SQLite format 3\0", "an SQLite database", "CSV"),
        (zipped("a.dbf", "a.shp"), "a zip archive", "unpack"),
        (zipped("mimetype", "content.xml"), "an OpenDocument file", ".xlsx"),
        (zipped("arr_0.npy"), ".npz archive", "numpy.save"),
        (zipped("points.csv"), "a zip archive", "unpack"),
        (bz2.compress(b"1,2"), "a bzip2 file", "unpack"),
        (lzma.compress(b"1,2"), "an xz file", "unpack"),
        (pickle.dumps([[1, 2]]), "a Python pickle", "CSV"),
        (features(SHAPE), "a line", "export points"),
        ('n,m,geometry\n1,2,"MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)))"\n', "MULTIPOLYGON", "centroids"),
        ("n,m,geom\n1,2,0101000020E6100000000000000000F03F0000000000000040\n", "WKB", "two columns"),
        (towns(row="{name},{lat},{east} Oeste,{w}"), "'Oeste'", "N, S, E or W"),
        ("[(0, 0), (6, 0), ..., (3, 5)]", "points.csv", ""),
        ("[[0, 0], [6, 0],", "not valid JSON", ""),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_what_is_not_read_is_called_by_its_name(refusal, content, name, way):
    message = refusal(content)
    assert name in message and way in message
