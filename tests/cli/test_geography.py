import json
import math
from pathlib import Path

import pytest
import shapely

MILE = 1.609344
TOWNS = "name,lat,lon,w\nA,50,4,1\nB,52,5,2\nC,51,7,2\nD,49,8,1\n"
RESERVE = shapely.box(4.5, 50, 7.5, 51.5)


@pytest.fixture(autouse=True)
def files(folder):
    Path("towns.csv").write_text(TOWNS)
    Path("reserve.geojson").write_text(shapely.to_geojson(RESERVE))


@pytest.mark.parametrize(
    ("problem", "power"), [("weber", 1), ("range", 1), ("centroid", 2), ("obnoxious", -2)]
)
def test_miles_scale_every_figure(solved, problem, power):
    km, mi = (
        solved(f"towns.csv --problem {problem} --avoid reserve.geojson --units {u}") for u in ("km", "mi")
    )
    assert (km["units"], mi["units"], mi["status"]) == ("km", "mi", "optimal")
    for field in ("objective", "lower_bound"):
        assert mi[field] * MILE**power == pytest.approx(km[field], rel=2e-8)
    assert mi["max_distance"] * MILE == pytest.approx(km["max_distance"], rel=1e-4)


def test_miles_go_in_too(solved, omloc):
    km = solved(f"towns.csv --problem huff --attraction {900 * MILE**2}")
    mi = solved("towns.csv --problem huff --attraction 900 --units mi")
    assert mi["objective"] == pytest.approx(km["objective"], rel=2e-8)
    table = omloc("solve towns.csv --units mi").stdout
    assert "distances in mi" in table and "km" not in table
    assert "units is for distances on the globe" in omloc("solve square.csv --units mi", exit_code=2).stderr


def test_a_circle_s_radius_is_in_the_same_unit(solved):
    Path("ring.yaml").write_text(
        "points: [[lon, lat], [4, 50]]\nforbidden: {center: [4, 50.1], radius: 30}\n"
    )
    off_centre = 6371.0088 * math.radians(0.1)
    assert solved("ring.yaml")["objective"] == pytest.approx(30 - off_centre)
    assert solved("ring.yaml --units mi")["objective"] == pytest.approx(30 - off_centre / MILE)


def test_several_facilities_in_miles(solved):
    km, mi = (solved(f"towns.csv --max-distance {limit}") for limit in (100 * MILE, "100 --units mi"))
    assert len(km["facilities"]) == len(mi["facilities"]) == 2 and mi["units"] == "mi"
    assert mi["objective"] * MILE == pytest.approx(km["objective"], rel=1e-6)


def test_the_report_names_the_polygons_and_the_output_cannot_replace_them(omloc):
    table = " ".join(omloc("solve towns.csv --within hull --avoid reserve.geojson").stdout.split())
    assert "within the points' hull; outside reserve.geojson" in table
    omloc("solve towns.csv --avoid reserve.geojson -o reserve.geojson", exit_code=2)
    assert Path("reserve.geojson").read_text() == shapely.to_geojson(RESERVE)


def test_a_site_in_a_reserve_is_not_feasible(omloc):
    line = "evaluate towns.csv --avoid reserve.geojson --format json --at"
    assert [json.loads(omloc(f"{line} {at}").stdout)["feasible"] for at in ("6,51", "6,50")] == [False, True]


def test_a_batch_key_follows_the_polygons_and_not_their_file():
    from omloc.batch.config import load_config
    from omloc.batch.jobs import plan_jobs

    def key(name):
        Path("grid.yaml").write_text(f"points: towns.csv\navoid: {name}\n")
        (job,) = plan_jobs(load_config("grid.yaml"))[0]
        return job.key

    first = key("reserve.geojson")
    Path("other.wkt").write_text(RESERVE.reverse().wkt)
    assert key("other.wkt") == first
    Path("reserve.geojson").write_text(shapely.to_geojson(shapely.box(4.5, 50, 7.5, 51.75)))
    assert key("reserve.geojson") != first


def test_several_facilities_keep_to_the_polygons(solved):
    Path("all.wkt").write_text(shapely.box(3.5, 49.5, 7.5, 52.5).wkt)
    result = solved("towns.csv --facilities 2 --avoid all.wkt --problem center --weight none")
    assert result["status"] == "optimal"
    assert not any(
        shapely.contains_xy(shapely.box(3.5, 49.5, 7.5, 52.5), *f["location"]) for f in result["facilities"]
    )
