"""Where another reading is likely, a warning gives flags for it; these tests run them."""

import json

import numpy as np
import pytest

from tests.reading.towns import towns

ANGLES = np.radians(np.arange(0, 360, 30))
RING = np.column_stack([50 + 12.5 * np.cos(ANGLES), 40 + 12.5 * np.sin(ANGLES)])
MEASURED = RING + 0.004 * np.column_stack([np.cos(3 * ANGLES), np.sin(2 * ANGLES)])


def probed(header, row):
    rows = [
        row.format(i=i, x=f"{x:.4f}", y=f"{y:.4f}", a=f"{a:.4f}", b=f"{b:.4f}", u=f"{u:.4f}", v=f"{v:.4f}")
        for i, (x, y), (a, b), u, v in zip(
            range(101, 125, 2), MEASURED, RING, 0.8 * np.cos(ANGLES), 0.8 * np.sin(ANGLES), strict=True
        )
    ]
    return "\n".join([header] * bool(header) + rows) + "\n"


CLEAN, BORE = towns(), probed("x,y", "{x},{y}")
GRID = "x,y,w\n0.5,1.5,3\n4.5,0.5,1\n2.5,6.5,3\n7.5,3.5,2\n"
RIVALS = {
    "annual demand": (towns("Name,Latitude,Longitude,Annual Demand"), CLEAN),
    "population": (towns("STATEFP,lat,lon,POPULATION", "9{i},{lat},{lon},{w}"), CLEAN),
    "glued population": (towns("NAME,INTPTLAT,INTPTLONG,POP10"), CLEAN),
    "german amount": (towns("Kunde,Breite,Länge,Liefermenge"), CLEAN),
    "awkward name": (towns('name,lat,lon,"Sales, $ ""net"""'), CLEAN),
    "name with a sign": (towns("name,lat,lon,Revenue $", '{name},{lat},{lon},"${w:,}"'), CLEAN),
    "no header": (towns("", "{lat}\t{lon}\t{w}"), CLEAN),
    "no header, longitude first": (towns("", "{i} {lon} {lat} {w}"), CLEAN),
    "degrees as x and y": (towns("FID,Name,Tons,POINT_X,POINT_Y", "{i},{name},{w},{lon},{lat}"), CLEAN),
    "degrees as plain x and y": (towns("name,x,y,demand", "{name},{lon},{lat},{w}"), CLEAN),
    "latitude as x": (towns("name,X,Y,demand"), CLEAN),
    "unknown names": (towns("város,észak,kelet,w"), CLEAN),
    "weight without a header": (GRID.partition("\n")[2], GRID),
    "weight beside a and b": (GRID.replace("x,y,w", "a,b,orders"), GRID),
    "w beside h": ("x,y,w,h\n0,0,9,1\n4,0,1,1\n0,3,1,1\n", "x,y\n0,0\n4,0\n0,3\n"),
    "w of a velocity": ("x,y,u,v,w\n0,0,1,1,9\n4,0,1,1,1\n0,3,2,2,1\n", "x,y\n0,0\n4,0\n0,3\n"),
    "point numbers": (probed("", "{i},{x},{y}"), BORE),
    "point numbers with a name": (probed("Messpunkt;a;b", "{i};{x};{y}"), BORE),
    "numbers and normals": (probed("", "{i} {x} {y} {u} {v} 0.6"), BORE),
    "nominal and actual": (probed("Point,X nom,Y nom,X act,Y act", "{i},{a},{b},{x},{y}"), BORE),
    "soll und ist": (probed("SollX;IstX;SollY;IstY", "{a};{x};{b};{y}"), BORE),
    "plain and measured": (probed("X,Y,Measured X,Measured Y", "{a},{b},{x},{y}"), BORE),
    "failed geocodes": (CLEAN + "Lost,0,0,100\nGone,0.0,0.0,100\n", CLEAN),
    "failed in a projection": (
        "x,y\n440000,4474000\n0,0\n441000,4474500\n440200,4476000\n",
        "x,y\n440000,4474000\n441000,4474500\n440200,4476000\n",
    ),
    "unknown crs": (
        json.dumps({"type": "MultiPoint", "coordinates": [[1, 40], [3, 42]], "crs": "SURVEY:104000"}),
        "lon,lat\n1,40\n3,42\n",
    ),
}


@pytest.mark.parametrize("form", RIVALS)
def test_the_flags_in_the_warnings_give_the_clean_file_s_answer(solved, advice, form):
    content, clean = RIVALS[form]
    first, right = solved(content), solved(clean)
    assert first["objective"] != pytest.approx(right["objective"], rel=1e-9)
    way = -1 if form == "latitude as x" else 0
    followed = solved(content, " ".join(advice(warning)[way] for warning in first["warnings"]))
    assert followed["objective"] == pytest.approx(right["objective"], rel=1e-12)
    assert not any("give --" in warning for warning in followed["warnings"])


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("annual demand", {"weight": "none"}),
        ("degrees as plain x and y", {"metric": "planar"}),
        ("point numbers", {"coords": ("1", "2", "3")}),
        ("w beside h", {"weight": "w"}),
    ],
)
def test_a_flag_for_the_chosen_reading_silences_the_warning(read, form, options):
    assert read(RIVALS[form][0], **options).warnings == ()


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (RIVALS["failed geocodes"][0], {}, "0, 0 in lines 8 and 9 ('Lost', 'Gone')"),
        ("lat,lon\n" + "40.25,-3.125\n41.5,2.25\n" * 4000 + "0,0\n", {}, "0, 0 in line 8002"),
        ("Angle (deg),Radius (mm)\n0,5\n90,5.1\n", {}, "polar coordinates"),
        ("x y\n1.5 2.5 3 4\n2.5 1.5 5 6\n", {}, "too short for a header"),
        (CLEAN.replace("5200", "5.200"), {}, "if it groups thousands"),
        ("area x y\n1 7 2.5 3\n2 7 1.5 4\n3 8 1 1\n", {}, "taken as row numbers"),
        ("r,theta\n5,0\n5.1,90\n", {}, "polar coordinates"),
        ("x (mm),y (cm)\n1,2\n", {}, "in mm and cm"),
        ("lat,NS,lon,EW\n40.5,N,3.7,W\n41.5,N,2.1,E\n", {}, "'lon' is marked W"),
        ("Lat (°N),Lon (°W)\n40.5,3.7\n", {}, "is marked W"),
        ("name,orders,revenue\nA,1,20\nB,3,50\n", {}, "no column gives a position"),
        ("zone,x\nA,1\n,2\nB,3\n,4\n", {"group_by": "zone"}, "fill them in"),
        (towns("Firma,Lat,Long,Demand", "{name},{lat},{lon},{w},7"), {}, "one more cell than the header"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_other_doubts(read, content, options, warning):
    (found,) = read(content, **options).warnings
    assert warning in found


@pytest.mark.parametrize(
    "header", ["X,Y,Z,U,V,W", "x [mm],y [mm],z [mm],u,v,w", "X act,Y act,Z act,U,V,W", "X,Y,Z,I,J,K"]
)
@pytest.mark.parametrize("up", ["0.6", "-0.6"])
def test_a_normal_is_no_weight(read, header, up):
    demand = read(probed(header, "{x},{y},-5,{u},{v}," + up))
    assert demand.points.shape == (12, 3) and demand.weights is None and demand.warnings == ()


def features(header, values, form="%.4f", label=""):
    rows = [label.format(i=i) + ",".join(form % x for x in row) for i, row in enumerate(values)]
    return "\n".join([header] * bool(header) + rows)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("header", "low", "high", "form", "label"),
    [
        ("", 0, 1, "%.6f", ""),
        ("", 0, 100, "%.3f", ""),
        ("", 0, 100, "%d", ""),
        ("", 40, 50, "%.17g", ""),
        ("x,y", -50, 50, "%.5f", ""),
        ("name,x,y", 0, 100, "%.4f", "P{i},"),
        ("species,sepal_length,sepal_width,petal_length,petal_width", 1, 8, "%.1f", "setosa,"),
        ("sample,PC1,PC2", -3, 3, "%.6f", "S{i},"),
        ("customer,age,income,spend", 18, 90, "%d", "C{i},"),
        ("acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z", -9, 9, "%.3f", ""),
        ("North,South,East,West", 0, 500, "%d", ""),
        ("Girth,Height,Volume", 8, 80, "%.1f", ""),
        ("Teil,Breite,Länge,Höhe", 1, 80, "%.1f", "T{i},"),
    ],
)
def test_plain_vectors_are_all_coordinates_without_a_warning(read, seed, header, low, high, form, label):
    width = header.count(",") + 1 - bool(label) if header else 2 + seed
    values = np.random.default_rng(seed).uniform(low, high, (30, width))
    demand = read(features(header, values, form, label))
    assert demand.points.tolist() == [[float(form % x) for x in row] for row in values]
    assert demand.warnings == () and not demand.geographic


@pytest.mark.parametrize("content", [CLEAN, BORE, probed("", "{x} {y}"), "lat,lon\n0,0\n0,90\n45,10\n"])
def test_a_clean_file_gets_no_remark(run, content):
    assert run(content).stderr == ""


@pytest.mark.parametrize("flags", ["--coords lat=LONGITUDE,lon=LATITUDE", "--coords 'lon=3, latitude=2'"])
def test_wrong_headers_can_be_overridden(solved, flags):
    content = "id,LONGITUDE,LATITUDE\n1,37.0,35.3\n2,41.0,29.0\n3,39.9,41.3\n4,38.4,27.1\n"
    assert solved(content, flags)["location"] == pytest.approx([32.096323, 39.132989], abs=1e-5)


@pytest.mark.parametrize(
    ("command", "swapped", "right"),
    [
        ("solve", "--bounds=36:44,-9:3", "--bounds=-9:3,36:44"),
        ("solve", "--bounds=40:40.5,-4:-3.5", "--bounds=-4:-3.5,40:40.5"),
        ("solve", "--metric planar --bounds=-9:3,36:44", "--bounds=36:44,-9:3"),
        ("evaluate", "--at 40.42,-3.70", "--at=-3.7,40.42"),
        ("evaluate", "--at '41.4, 2.2'", "--at=2.2,41.4"),
    ],
)
def test_a_swapped_order_is_noticed(run, advice, command, swapped, right):
    outcome = run(CLEAN, swapped, command)
    (warning,) = [line for line in outcome.stderr.splitlines() if "swapped order" in line]
    assert advice(warning) == [right] and "swapped order" in outcome.stdout
    followed = run(CLEAN, f"{swapped} {right}", command)
    assert followed.exit_code == 0 and "swapped order" not in followed.stderr


def test_bounds_far_away_in_both_orders_are_meant(run):
    assert "swapped" not in run(CLEAN, "--bounds=10:20,60:70").stderr


def test_a_warning_is_told_once_and_before_the_solve(run, monkeypatch):
    content = towns("name,lat,lon,tons,zone", "{name},{lat},{lon},{w},{side}")
    outcome = run(content, "--group-by zone")
    assert outcome.stderr.count("--weight tons") == 1
    assert all("--weight tons" in group["warnings"][0] for group in json.loads(outcome.stdout)["groups"])

    def interrupted(*_):
        raise SystemExit(9)

    monkeypatch.setattr("omloc.solving.solve.prepare", interrupted)
    outcome = run(content)
    assert outcome.exit_code == 9 and "--weight tons" in outcome.stderr
