"""The report says what was solved, in words that users know, within 80 columns."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from rich.cells import cell_len

from omloc.cli import destination
from omloc.writing.aligned_text import render

NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?")
TOWNS = "name,lat,lon,weight\nWest,0,0,3000\nEast,0,2,1000\n"
TRIANGLES = "name,lat,lon\nA,0,0\nA,0,2\nA,2,1\nB,5,0\nB,5,2\nB,7,1\n"


def rows(text):
    return dict(reversed(re.findall(r"^  (\S.*?)  +(.*)", re.sub(r"\n {3,}", " ", text), re.MULTILINE)))


@pytest.mark.parametrize(
    ("options", "exit_code", "status"),
    [
        ("--problem range", 0, "optimal within the points' bounding box, up to the gap"),
        ("--problem range --bounds 0:9,0:9", 0, "optimal: no site in the region is better, up to the gap"),
        ("--problem range --constraint 'x1 >= 9'", 3, "infeasible within the points' bounding box: no point"),
        ("--problem range --method sdp --order 1", 0, "the best site within the points' bounding box may be"),
    ],
)
def test_the_status_names_a_box_that_was_not_asked_for(omloc, options, exit_code, status):
    assert status in rows(omloc(f"solve square.csv {options}", exit_code=exit_code).stdout)["Status"]


def test_groups_say_so_too(omloc):
    report = omloc("solve zones.csv --group-by zone --problem obnoxious --method direct").stdout
    assert rows(report)["Status"] == "each holds within the bounding box of the group's points"


def test_a_weighted_distance_is_no_radius(omloc):
    report = omloc("solve - --problem center", TOWNS).stdout
    assert "adius" not in report
    assert rows(report)["Distance"] == "weighted mean 83.3963 km, largest 166.793 km"
    assert rows(omloc("solve - --problem center --weight none", TOWNS).stdout)["Radius"].startswith("111.195")
    report = omloc("solve line.csv --problem range --method direct").stdout
    assert "adius" not in report and rows(report)["Extremes"].startswith("weight times distance runs from")
    assert "adius" not in omloc("solve - --problem center --group-by name --metric planar", TOWNS).stdout


def test_an_existing_site_has_its_distances(omloc):
    line = "evaluate line.csv --at 0 --method direct"
    assert rows(omloc(line).stdout)["Distance"] == "weighted mean 4.4, largest 10"
    (record,) = csv.DictReader(omloc(f"{line} --format csv").stdout.splitlines())
    figures = [float(record[f"{at}{kind}_distance"]) for at in ("at_", "") for kind in ("mean", "max")]
    assert figures == pytest.approx([4.4, 10, 2, 6])


def test_every_format_has_the_distances_the_radius_and_the_relative_error(omloc):
    line, points = "solve - --problem variance --format", "x,y\n0,0\n6,0\n6,8\n0,8\n"
    data = json.loads(omloc(f"{line} json", points).stdout)
    (record,) = csv.DictReader(omloc(f"{line} csv", points).stdout.splitlines())
    (feature,) = json.loads(omloc(f"{line} geojson", points).stdout)["features"]
    names = ["radius", "mean_distance", "max_distance", "relative_error"]
    assert list(record)[-5:] == ["unused_columns", *names]
    for fields in (data | data["relaxation"], record, feature["properties"]):
        assert [float(fields[name]) for name in names] == pytest.approx([5, 5, 5, 0], abs=1e-3)
    report = rows(omloc(f"{line} table", points).stdout)
    assert float(report["Radius"]) == pytest.approx(5) and float(report["Rel. error"].split()[0]) < 1e-3


@pytest.mark.parametrize("line", ["solve -", "solve - --group-by name", "evaluate - --at 1,0"])
def test_a_skipped_relaxation_is_a_row_and_no_remark(omloc, line):
    table, data = omloc(line, TRIANGLES), omloc(f"{line} --format json", TRIANGLES)
    assert rows(table.stdout)["Relaxation"] == "skipped: great-circle distances are not polynomial"
    assert table.stdout.count("skipped") == 1 and "relaxation skipped: great-circle" in data.stdout
    assert table.stderr == data.stderr == omloc(f"{line} --format geojson", TRIANGLES).stderr == ""


@pytest.mark.parametrize("line", ["solve square.csv", "solve square.csv --problem range", "relax line.csv"])
def test_a_clean_run_prints_nothing_on_stderr(omloc, line):
    assert omloc(line).stderr == ""


@pytest.mark.parametrize(
    ("name", "dimension", "scale", "offset"),
    [
        ("Very long name " * 9, 2, 1e3, -1e9),
        ("unbroken" * 12, 3, 1e-120, 0),
        ("仓库" * 30, 3, 1e140, -3e140),
        ("\u202ea" * 30, 2, 1, 0),
        ("axis", 14, 1e-5, -1),
    ],
    ids=["words", "unbroken", "wide", "controls", "dimensions"],
)
def test_awkward_tables_fit_80_columns_with_every_number_whole(
    omloc, monkeypatch, name, dimension, scale, offset
):
    points = np.random.default_rng(1).random((6, dimension)) * scale + offset
    with Path("a.csv").open("w", encoding="utf-8", newline="") as file:
        header = ["name", "zone", *(f"c{j}{name}" for j in range(dimension))]
        csv.writer(file).writerows([header, *([name, name + "AB"[i % 2], *x] for i, x in enumerate(points))])
    unwrapped = []

    def spy(blocks):
        unwrapped.append(render(blocks, width=2000))
        return render(blocks)

    monkeypatch.setattr(destination, "render", spy)
    given = f"a.csv --coords {','.join(str(j + 3) for j in range(dimension))} --problem center"
    site = ",".join(map(repr, points[0].tolist()))
    limit = "+".join(["1.0161080427447225e-17*x1"] * 4) + f"<={(abs(offset) + scale) * 1.2345678901:.11e}"
    for line in (
        f"solve {given} --constraint {limit} --solver clarabel",
        f"solve {given} --group-by zone --solver clarabel",
        f"evaluate {given} --at={site} --method direct",
        f"relax {given}",
    ):
        report = omloc(line).stdout
        assert max(map(cell_len, report.splitlines())) <= 80, report
        whole = {number.rstrip(",") for number in NUMBER.findall(unwrapped[-1])}
        assert whole <= {number.rstrip(",") for number in NUMBER.findall(report)}, report
