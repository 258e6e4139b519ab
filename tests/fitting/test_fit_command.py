"""`omloc fit` on probe exports, and fits in specs and batches."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

from omloc.model.fits.fit_result import FitResult
from tests.cli.conftest import folder, omloc  # noqa: F401

# ruff: noqa: F811

DEGREES = np.arange(0, 360, 30)
COS, SIN = np.cos(np.radians(DEGREES)), np.sin(np.radians(DEGREES))
LOBES = 0.004 * np.cos(np.radians(3 * DEGREES))
X, Y, Z = 152.5 + (12.5 + LOBES) * COS, 85.5 + (12.5 + LOBES) * SIN, np.full(12, -5.0)
NORMALS, NUMBERS = (-0.8 * COS, -0.8 * SIN, np.full(12, 0.6)), np.arange(101, 113)


def text(header, *columns, separator=","):
    rows = [
        separator.join(map(str, row)) for row in zip(*(np.asarray(c).tolist() for c in columns), strict=True)
    ]
    return "\n".join([header.replace(",", separator)] * bool(header) + rows) + "\n"


@pytest.fixture(autouse=True)
def exports(folder):
    Path("bore.csv").write_text(text("Point,X [mm],Y [mm]", NUMBERS, X, Y))
    ball = np.array([[2, 0, 0], [-2, 0, 0], [0, 2, 0], [0, -2, 0], [0, 0, 2], [0, 0, -2]])
    names = ["=bore"] * 12 + ["$b_1$"] * 6
    Path("part.csv").write_text(
        text("feature,x,y,z", names, *np.vstack([np.column_stack([X, Y, Z]), ball]).T)
    )


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (text("X,Y,Z,U,V,W", X, Y, Z, *NORMALS), "1"),
        (text("X,Y,Z,I,J,K", X, Y, Z, *NORMALS, separator=";"), "1"),
        (text("No,x,y,z,nx,ny,nz", NUMBERS, X, Y, Z, *NORMALS), "101"),
        (text("", X, Y, Z, *NORMALS, separator=" "), "1"),
        (text("", NUMBERS, X, Y, Z), "101"),
        (text("", NUMBERS, X, Y), "101"),
        (text("", NUMBERS, X, Y, Z, *NORMALS, np.full(12, 1.5), separator="\t"), "101"),
        (text("Point,X nom,Y nom,X act,Y act", NUMBERS, 12.5 * COS, 12.5 * SIN, X, Y), "101"),
        (text("X,Y,X meas,Y meas", 12.5 * COS, 12.5 * SIN, X, Y), "1"),
        (text("Angle (deg),Radius (mm)", DEGREES, 12.5 + LOBES), "1"),
        (text("Nr,Radius,Winkel,Z", NUMBERS, 12.5 + LOBES, DEGREES, Z), "101"),
    ],
    ids=lambda value: value[:20],
)
def test_exports_are_read_as_they_come(omloc, content, first):
    printed = omloc("fit -", stdin=content).stdout
    assert re.search(r"Roundness +0\.0080000 ", printed) and re.search(r"Diameter +25\.0000000", printed)
    assert (
        re.search(rf"Outer radius +12\.5040000( mm)?, at points {first}, ", printed)
        and "no weight" in printed
    )


def test_polar_can_be_asked_for_and_refused(omloc):
    bare, named = (text(header, DEGREES, 12.5 + LOBES) for header in ("", "angle,radius"))
    assert json.loads(omloc("fit --polar --format json", stdin=bare).stdout)["radius"] == pytest.approx(12.5)
    assert "if they are angle and radius, give polar" in omloc("fit --criterion mcc", stdin=bare).stderr
    plain = json.loads(omloc("fit --no-polar --criterion mcc --format json", stdin=named).stdout)
    assert plain["radius"] == pytest.approx(165)


def test_the_report_speaks_of_the_part_in_its_unit(omloc):
    run = omloc("fit bore.csv --criterion inscribed")
    assert run.stdout.startswith("Maximum inscribed circle: 12 points in the plane\n") and not run.stderr
    for row in (
        "X = 152.5000000, Y = 85.5000000 (mm)",
        "24.9920000 mm",
        "12.4960000 mm, at points 103, 107, 111",
        "Upper bound",
    ):
        assert row in run.stdout


def test_json_has_the_stated_fields_and_reads_back(omloc):
    data = json.loads(omloc("fit bore.csv --format json").stdout)
    assert list(data)[:19] == [
        *("format_version", "status", "criterion", "shape", "n", "center", "normal", "flatness", "radius"),
        *("diameter", "inner_radius", "outer_radius", "form_error", "objective", "lower_bound", "gap"),
        *("seconds", "notes", "warnings"),
    ]
    assert (data["unit"], data["normal"]) == ("mm", None) and FitResult.from_dict(data).to_dict() == data
    point = json.loads(omloc("fit bore.csv --format geojson").stdout)["features"][0]
    assert (
        point["geometry"]["coordinates"] == data["center"] and point["properties"]["radius"] == data["radius"]
    )


def test_each_group_is_a_feature_with_its_own_shape_and_deviations(omloc):
    run = omloc("fit part.csv --group-by feature --format csv --assignments out.csv")
    bore, ball = csv.DictReader(run.stdout.splitlines())
    assert (bore["group"], bore["shape"], ball["shape"], ball["normal_z"]) == (
        "'=bore",
        "circle",
        "sphere",
        "",
    )
    assert (float(bore["form_error"]), float(ball["diameter"])) == pytest.approx((0.008, 4))
    assert "note: =bore: the points lie nearly in one plane" in run.stderr and run.stderr.count("note:") == 2
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [float(row["deviation"]) for row in rows] == pytest.approx([*LOBES, *[0] * 6], abs=1e-10)
    assert [float(row["direction"]) for row in rows[1:12]] == pytest.approx(DEGREES[1:])
    assert re.search(r"=bore +12 +circle +0.0080* +25.0* ", omloc("fit part.csv --group-by feature").stdout)
    assert "give --group-by feature" in omloc("fit part.csv --criterion mcc").stderr


def test_a_straight_feature_exits_with_2_and_costs_the_others_nothing(omloc):
    edge = "".join(f"edge,{i},{i % 2},0\n" for i in range(8))
    run = omloc("fit --group-by feature --format json", Path("part.csv").read_text() + edge, exit_code=2)
    assert "error: edge: a straight line fits" in run.stderr and len(json.loads(run.stdout)["groups"]) == 2
    alone = omloc("fit", stdin="x,y\n0,0\n1,1\n2,2\n", exit_code=2)
    assert alone.stderr.startswith("error: a straight line fits") and not alone.stdout


def test_a_spec_is_for_one_command_and_says_so_to_the_other(omloc):
    Path("fit.yaml").write_text("points: bore.csv\ncriterion: circumscribed\nformat: json\n")
    assert json.loads(omloc("fit fit.yaml").stdout)["radius"] == pytest.approx(12.504)
    assert json.loads(omloc("fit fit.yaml --criterion zone").stdout)["radius"] == pytest.approx(12.5)
    assert "line 2: criterion is a key of omloc fit" in omloc("solve fit.yaml", exit_code=2).stderr
    Path("solve.yaml").write_text("points: bore.csv\nproblem: range\n")
    assert "problem is a key of omloc solve" in omloc("fit solve.yaml", exit_code=2).stderr


def test_solve_points_here_where_its_answer_is_no_fit(omloc):
    for content in (
        text("x,y", X[:3], Y[:3]),
        text("x,y,z", X, Y, Z),
        text("angle,radius", DEGREES, LOBES + 9),
    ):
        assert "omloc fit" in omloc("solve --problem range --method direct", stdin=content).stderr
    assert "omloc fit" in omloc("solve bore.csv --problem roundness", exit_code=2).stderr


def test_the_polar_chart_of_a_three_lobed_bore_has_three_lobes():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    from omloc import fit
    from omloc.model.demand import Demand
    from omloc.writing.fits.feature import Feature
    from omloc.writing.plot.form_chart import draw_fits

    points = np.column_stack([X, Y])
    draw_fits(figure, [Feature(fit(points), Demand(points))])
    (panel,) = figure.axes
    angles, deviations = panel.lines[0].get_data()
    peaks = (deviations > np.roll(deviations, 1)) & (deviations > 0.00399)
    assert sorted(np.round(np.degrees(angles[peaks])) % 360) == [0, 120, 240]
    low, high = panel.get_ylim()
    assert low <= -0.004 and high >= 0.004 and 0.008 / (high - panel.get_rorigin()) > 0.25


def test_plots_keep_names_as_text_and_give_their_scale(omloc):
    pytest.importorskip("matplotlib")
    omloc("fit part.csv --group-by feature --plot part.svg")
    picture = Path("part.svg").read_text()
    assert all(words in picture for words in ("$b_1$", "1 division", "sphericity", ">deviation<"))


def test_only_a_short_arc_is_also_drawn_unrolled(omloc):
    pytest.importorskip("matplotlib")
    for degrees, unrolled in ((DEGREES, False), (DEGREES / 10, True)):
        Path("trace.csv").write_text(text("angle,radius", degrees, 12.5 + LOBES))
        omloc("fit trace.csv --plot trace.svg")
        assert ("angle about the centre" in Path("trace.svg").read_text()) == unrolled


def test_a_batch_mixes_fits_and_solves_and_reports_both(omloc):
    Path("trace.csv").write_text(text("angle,radius", DEGREES, 12.5 + LOBES))
    grids = "- {points: [bore.csv, trace.csv], criterion: [zone, MCC]}\n- {points: bore.csv, problem: center}"
    Path("grid.yaml").write_text(f"method: direct\ngrids:\n{grids}")
    omloc("batch grid.yaml -o run --jobs 1")
    *fits, solved = csv.DictReader(omloc("report run --per-job --format csv").stdout.splitlines())
    assert [row["problem"] for row in fits] == ["fit zone"] * 2 + ["fit circumscribed"] * 2
    assert [float(row["form_error"]) for row in fits] == pytest.approx([0.008] * 4)
    assert float(solved["objective"]) == pytest.approx(float(fits[2]["radius"])) and not solved["form_error"]
    assert re.search(r"bore.csv +optimal +0.0080* +25.0* ", omloc("report run --per-job").stdout)
    assert "fit zone" in omloc("report run").stdout
    Path("grid.yaml").write_text("points: bore.csv\ncriterion: zone\nnorm: 1\n")
    assert "no job takes norm" in omloc("batch grid.yaml -o other", exit_code=2).stderr


def test_the_examples_run_and_the_manual_shows_real_output(omloc):
    root = Path(__file__).parents[2]
    specs = sorted((root / "configs/fits").glob("*.yaml"))
    assert specs and all("optimal" in omloc(f"fit '{spec}'").stdout for spec in specs)
    page = (root / "docs/fit.md").read_text(encoding="utf-8")
    file, shown = re.search(r"\$ omloc fit (\S+)[^\n]*\n(.*?)  \.\.\.", page, re.DOTALL).groups()
    assert omloc(f"fit '{root / file}'").stdout.startswith(shown)
