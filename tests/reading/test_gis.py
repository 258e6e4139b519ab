import json
import socket
import sys
import zipfile
from types import SimpleNamespace

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

import omloc
from omloc.reading.geography import polygon_files
from omloc.reading.points import read_points

TOWNS = np.array([[4.4, 51.21], [4.43, 51.23], [4.35, 50.85], [3.72, 51.05], [5.57, 50.63]])
WEIGHTS = np.array([5.0, 1, 3, 2, 4])
LAMBERT = "EPSG:31370"
RESERVE = shapely.box(4.2, 50.7, 4.6, 51.3)
DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".kml": "LIBKML", ".gpx": "GPX", ".geojson": "GeoJSON"}


def projected(points, system=LAMBERT):
    return np.column_stack(pyproj.Transformer.from_crs(4326, system, always_xy=True).transform(*points.T))


def write(path, shapes, system="EPSG:4326", layer=None, **fields):
    shapes = shapely.points(shapes) if isinstance(shapes, np.ndarray) else shapes
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        layer=layer,
        driver=DRIVERS[path.suffix],
        geometry_type=shapes[0].geom_type,
        crs=system,
    )
    return path


def zipped(path):
    with zipfile.ZipFile(archive := path.with_name("packed.zip"), "w") as packed:
        for file in path.parent.glob(f"{path.stem}.*"):
            packed.write(file, f"../folder/{file.name}")
    return archive


def as_csv(folder, header, *columns):
    np.savetxt(folder / "same.csv", np.column_stack(columns), delimiter=",", header=header, comments="")
    return folder / "same.csv"


def solve(points, **options):
    return omloc.solve(points, method="direct", **options)


def assert_same(first, second, closeness=1e-9):
    assert (first.status, first.metric) == ("optimal", second.metric)
    assert first.objective == pytest.approx(second.objective, rel=closeness)


@pytest.mark.parametrize("pack", [False, True])
@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".kml", ".gpx"])
def test_each_format_gives_the_answer_of_the_csv(tmp_path, suffix, pack):
    fields = {} if suffix == ".gpx" else {"weight": WEIGHTS}
    path = write(tmp_path / f"towns{suffix}", TOWNS, name=np.array([*"ABCDÉ"], object), **fields)
    path = zipped(path) if pack else path
    same = as_csv(tmp_path, ",".join(["lon", "lat", *fields]), TOWNS, *fields.values())
    assert_same(solve(path), solve(same))
    demand = read_points(path).demand
    assert demand.names == tuple("ABCDÉ") and not demand.warnings


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_projected_points_are_planar_unless_the_globe_is_asked_for(tmp_path, suffix):
    path = write(tmp_path / f"towns{suffix}", projected(TOWNS), LAMBERT, weight=WEIGHTS)
    assert_same(solve(path), solve(as_csv(tmp_path, "x,y,weight", projected(TOWNS), WEIGHTS)))
    assert_same(solve(path, metric="greatcircle"), solve(as_csv(tmp_path, "lon,lat,w", TOWNS, WEIGHTS)), 1e-7)


@pytest.mark.parametrize("suffix", [".shp", ".geojson"])
def test_a_projection_that_distorts_gets_a_warning(tmp_path, suffix):
    path = write(tmp_path / f"towns{suffix}", projected(TOWNS, "EPSG:3857"), "EPSG:3857")
    assert "1.60 times their length" in solve(path).warnings[0]


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_points_and_polygons_are_brought_together(tmp_path, suffix):
    reserve = shapely.transform(RESERVE.segmentize(0.001), projected)
    on_globe = solve(TOWNS, metric="greatcircle", avoid=RESERVE)
    assert on_globe.objective > solve(TOWNS, metric="greatcircle").objective
    moved = solve(TOWNS, metric="greatcircle", avoid=write(tmp_path / f"a{suffix}", [reserve], LAMBERT))
    assert_same(moved, on_globe, 1e-7)
    assert "it is brought from" in moved.notes[0]
    points = write(tmp_path / f"towns{suffix}", projected(TOWNS), LAMBERT)
    in_plane = solve(projected(TOWNS), avoid=reserve)
    assert_same(solve(points, avoid=write(tmp_path / "b.kml", [RESERVE])), in_plane, 1e-6)


@pytest.mark.parametrize(
    ("system", "centre", "point"),
    [("EPSG:32760", (180, -17), (179.9, -17)), ("EPSG:3413", (0, 90), (10, 89.9))],
)
def test_a_projected_polygon_may_cover_the_date_line_or_a_pole(tmp_path, system, centre, point):
    disc = shapely.Point(projected(np.array([centre]), system)[0]).buffer(100_000, quad_segs=64)
    result = solve([point], metric="greatcircle", avoid=write(tmp_path / "disc.gpkg", [disc], system))
    assert result.status == "optimal" and result.objective == pytest.approx(90, rel=0.03)


def test_existing_facilities_are_brought_to_the_points(tmp_path):
    flat, round_ = (
        write(tmp_path / "a.gpkg", projected(TOWNS), LAMBERT),
        as_csv(tmp_path, "lat,lon", TOWNS[:, ::-1]),
    )
    for points, existing in ((flat, round_), (round_, flat)):
        assert solve(points, existing=existing, facilities=0).max_distance < 0.01


def test_a_frame_of_polygons_brings_its_reference_system():
    feature = {
        "type": "Feature",
        "geometry": shapely.transform(RESERVE.segmentize(0.001), projected).__geo_interface__,
    }
    frame = SimpleNamespace(
        __geo_interface__={"type": "FeatureCollection", "features": [feature]}, crs=pyproj.CRS(LAMBERT)
    )
    assert_same(*(solve(TOWNS, metric="greatcircle", avoid=given) for given in (frame, RESERVE)), 1e-7)


def test_latitude_first_in_the_plane_turns_the_polygons_too(tmp_path):
    path = as_csv(tmp_path, "lat,lon", TOWNS[:, ::-1])
    assert_same(solve(path, metric="planar", avoid=RESERVE), solve(TOWNS, avoid=RESERVE), 1e-8)


def test_layers_are_chosen_by_name(tmp_path):
    path = tmp_path / "all.gpkg"
    for name, shapes in {"towns": TOWNS, "reserve": [RESERVE], "land": [shapely.box(2, 49, 7, 52)]}.items():
        write(path, shapes, layer=name)
    with pytest.raises(omloc.InputError, match=r"'reserve', 'land'; choose one as .*all.gpkg:reserve"):
        solve(path, avoid=path)
    result = solve(path, avoid=f"{path}:reserve", within=f"{path}:land")
    assert_same(result, solve(TOWNS, metric="greatcircle", avoid=RESERVE), 1e-8)
    assert solve(path, sheet="land").location == (4.5, 50.5)


def test_waypoints_without_a_namespace(solved):
    points = "".join(f'<wpt lat="{lat}" lon="{lon}"><name>A</name></wpt>' for lon, lat in TOWNS[:4])
    result = solved(f'<?xml version="1.0"?>\n<gpx version="1.1">{points}</gpx>')
    assert result["objective"] == pytest.approx(93.910618, abs=1e-6)


def test_the_folders_of_a_kml_file_are_read_together(read):
    marks = [
        f"<Placemark><Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"
        for lon, lat in TOWNS
    ]
    folders = f"<Folder><name>N</name>{marks[0]}</Folder><Folder><name>S</name>{''.join(marks[1:])}</Folder>"
    demand = read(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>')
    assert demand.points.tolist() == TOWNS.tolist()


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg"])
def test_polygons_as_demand_count_at_their_centroids(tmp_path, suffix):
    fiji = shapely.MultiPolygon([shapely.box(178, 0, 180, 2), shapely.box(-180, 0, -179, 2)])
    holed = shapely.MultiPolygon([shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2.5, 2)])
    demand = read_points(write(tmp_path / f"zones{suffix}", [fiji, holed], weight=WEIGHTS[:2])).demand
    assert demand.points == pytest.approx(np.array([[179.5, 1], [1.45, 1.5]]))
    assert demand.weights.tolist() == [5, 1] and "centroids" in demand.notes[0]


def test_a_feature_without_a_place_can_be_skipped(tmp_path):
    path = write(tmp_path / "towns.gpkg", [shapely.Point(1, 2), None, shapely.Point(3, 4)])
    with pytest.raises(omloc.InputError, match="feature 2: it has no geometry"):
        solve(path)
    assert solve(path, skip_bad_rows=True).n == 2


def test_without_the_extra_the_message_names_it(tmp_path, monkeypatch):
    path = write(tmp_path / "towns.shp", TOWNS)
    (tmp_path / "reserve.json").write_text(shapely.to_geojson(RESERVE))
    for module in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(
        omloc.InputError, match=r"is a shapefile, which needs the extra omloc\[gis\].*pip install"
    ):
        solve(path)
    assert solve(TOWNS, metric="greatcircle", avoid=tmp_path / "reserve.json").status == "optimal"


def test_only_local_files_are_read(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.gpkg"
        for name in (address, f"/vsicurl/{address}"):
            for call in ({"points": name}, {"points": TOWNS, "within": name}):
                with pytest.raises(omloc.InputError, match="cannot read"):
                    omloc.solve(**call)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    # GDAL would follow this pointer, to an address just as to this file.
    target = write(tmp_path / "towns.gpkg", TOWNS)
    layer = f'<OGRVRTLayer name="towns"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for text in (pointer, f"<kml/>{pointer}", f"<!-- <gpx> -->{pointer}"):
        (tmp_path / "pointer.kml").write_text(text)
        with pytest.raises(omloc.InputError):
            solve(tmp_path / "pointer.kml")


def ring(*points):
    return json.dumps({"type": "Polygon", "coordinates": [[*points, points[0]]]})


def test_an_invalid_polygon_is_repaired_with_a_note(saved):
    result = solve([[1, 1.8]], within=saved(ring([0, 0], [2, 2], [2, 0], [0, 2]), "bow.json"))
    assert result.objective == pytest.approx(0.8 / 2**0.5)
    assert "feature 1: the polygon is invalid (self-intersection at (1, 1))" in result.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ring([0, 0], [1, 1], [2, 2]), "feature 1: the polygon has no area"),
        (ring([0, 0], [1, "east"], [2, 0]), "feature 1: a polygon needs rings"),
        ('{"type": "Polygon", "coordinates": 3}', "a polygon needs rings"),
        ('{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "holds no polygons"),
        ('{"type": "Polygon", ', "not valid JSON"),
        ("[1, 2]", "is not GeoJSON"),
        ("POLYGON ((0 0, 1 x, 1 1, 0 0))", "not valid WKT"),
        ("", "holds no polygons"),
        (b"\x89PNG\1\2\3\4\5\6", "holds no polygons"),
        (ring([5e5, 6e6], [6e5, 6e6], [5e5, 7e6]), "is no longitude and latitude"),
    ],
)
def test_bad_polygons_are_refused_by_name(saved, content, cause):
    with pytest.raises(omloc.InputError, match=f"within: .*zone.txt.*{cause}"):
        solve(TOWNS, metric="greatcircle", within=saved(content, "zone.txt"))


def test_the_limit_on_vertices(saved, monkeypatch):
    monkeypatch.setattr(polygon_files, "MOST_VERTICES", 4)
    with pytest.raises(omloc.InputError, match="5 vertices, above the limit of 4"):
        solve(TOWNS, within=saved(RESERVE.wkt))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (ring([50, 3], [52, 3], [52, 6], [50, 6]), "if their coordinates are swapped"),
        (ring([170, 50], [-170, 50], [-170, 60], [170, 60]), "goes the long way round"),
    ],
)
def test_polygons_that_may_be_misread_get_a_warning(saved, content, doubt):
    assert doubt in solve(TOWNS, metric="greatcircle", within=saved(content)).warnings[0]
