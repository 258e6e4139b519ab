import csv
import io
import json
from pathlib import Path

import pytest

from omloc import solve
from omloc.batch import read_batch, run_batch


@pytest.fixture(autouse=True)
def files(folder):
    Path("towns.csv").write_text(
        "name,zone,x,y,weight\nA,n,0,0,3\nB,n,4,0,1\nC,s,20,0,1\nD,s,20,6,2\nE,s,50,0,1\n"
    )
    Path("depots.csv").write_text("name,capacity,y,x\n=Old,900,3,50\n")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_every_format_lists_each_facility(omloc):
    line = "solve towns.csv --facilities 2 --existing depots.csv"
    table = " ".join(omloc(f"{line} --assignments who.csv").stdout.split())
    assert "2 new facilities beside 1 existing Objective 13 " in table
    assert "=Old (existing) 50 3 1 1 3 3 new 1 0 0 2 4 1 4 new 2 20 6 2 3 2 6" in table
    listed = rows(omloc(f"{line} --format csv").stdout)
    shown = [
        [row[key] for key in ("facility", "name", "existing", "x", "points", "objective")] for row in listed
    ]
    assert shown[:2] == [
        ["1", "'=Old", "true", "50.0", "1", "13.0"],
        ["2", "new 1", "false", "0.0", "2", "13.0"],
    ]
    features = json.loads(omloc(f"{line} --format geojson").stdout)["features"]
    assert [(one["geometry"]["coordinates"], one["properties"]["weight"]) for one in features] == [
        ([50, 3], 1),
        ([0, 0], 4),
        ([20, 6], 3),
    ]
    assigned = rows(Path("who.csv").read_text())
    assert [(row["name"], row["facility"]) for row in assigned] == list(zip("ABCDE", "22331", strict=True))
    assert sum(float(row["contribution"]) for row in assigned) == 13


def test_a_range_shows_what_each_site_saves(omloc, solved):
    line = "towns.csv --facilities 0..3 --existing depots.csv --norm 1"
    assert [run["objective"] for run in solved(line)["runs"]] == pytest.approx([310, 75, 13, 7])
    assert "2 13 62 82.7" in " ".join(omloc(f"solve {line}").stdout.split())
    savings = {
        row["new_facilities"]: row["saving"] for row in rows(omloc(f"solve {line} --format csv").stdout)
    }
    assert savings["0"] == "" and float(savings["3"]) == pytest.approx(6)


def test_groups_specs_and_batches(solved):
    groups = solved("towns.csv --facilities 2 --group-by zone")["groups"]
    assert [(group["group"], group["objective"]) for group in groups] == [("n", 0), ("s", 6)]
    Path("plan.yaml").write_text("points: towns.csv\nexisting: [[50, 0]]\nmax-distance: 3\n")
    assert [one["existing"] for one in solved("plan.yaml")["facilities"]] == [True, False, False]
    assert solved("plan.yaml --facilities 2")["objective"] == 10
    Path("grid.yaml").write_text("points: towns.csv\nexisting: depots.csv\nfacilities: 2..3\n")
    run_batch("grid.yaml", "out", jobs=1)
    assert sorted(record.outcome.result.objective for _, record in read_batch("out").jobs) == [7, 13]


def test_evaluate_takes_a_network(omloc):
    judged = json.loads(omloc("evaluate towns.csv --existing depots.csv --norm 1 --format json").stdout)
    assert (judged["objective"], judged["optimum"]["objective"]) == (310, pytest.approx(118))
    both = rows(omloc("evaluate towns.csv --at '0,0;50,0' --format csv").stdout)
    assert [row["network"] for row in both] == ["given", "given", "best", "best"]
    assert "worse than the optimum" in omloc("evaluate towns.csv --at '0,0;50,0'").stdout


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        ("Longitude;Latitude\n178,5;1\n", ""),
        ("latitude,longitude,staff\n1,178.5,12\n", ""),
        ("178.5 1\n", "taken as longitude, latitude"),
        ('{"type": "Point", "coordinates": [178.5, 1]}', ""),
    ],
)
def test_existing_sites_are_read_in_the_order_of_the_points(omloc, content, remark):
    Path("old.txt").write_text(content)
    ran = omloc("solve dateline.csv --existing old.txt --facilities 0 --format json")
    assert json.loads(ran.stdout)["facilities"][0]["location"] == [178.5, 1] and remark in ran.stderr


def test_existing_sites_that_do_not_fit_the_points(omloc):
    Path("far.csv").write_text("x,y\n5000,3000\n")
    assert "far outside" in omloc("solve towns.csv --existing far.csv").stderr
    assert "has 1 coordinates" in omloc("solve towns.csv --existing line.csv", exit_code=2).stderr
    assert "is an input" in omloc("solve towns.csv --existing depots.csv -o depots.csv", exit_code=2).stderr
    assert "no relaxation" in omloc("relax towns.csv --facilities 2", exit_code=2).stderr
    assert solve("towns.csv", existing={"y": [3], "x": [50]}, facilities=2).objective == 13


@pytest.mark.parametrize(
    ("line", "texts"),
    [
        ("solve towns.csv --facilities 1..2 --existing depots.csv", ["saving of a further site", "=Old"]),
        ("solve towns.csv --max-distance 3 --weight none", ["largest distance", "new 3"]),
        ("solve line.csv --facilities 2", ["new facility"]),
        ("solve towns.csv --facilities 2 --group-by zone", ["s: new 2"]),
        ("evaluate dateline.csv --at '170,0;171,1'", ["as given", "best found"]),
    ],
)
def test_plots(omloc, line, texts):
    omloc(f"{line} --plot map.svg")
    assert [text for text in texts if text not in Path("map.svg").read_text()] == []
