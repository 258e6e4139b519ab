import csv
import io
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from omloc.cli import groups
from omloc.model.result import Status


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def table(text):
    """The labelled lines of a report."""
    joined = re.sub(r"\n {3,}", " ", text)
    pairs = [line.strip().split("  ", 1) for line in joined.splitlines() if line.startswith("  ")]
    return {label: value.strip() for label, value in reversed(pairs)}


def test_the_table_says_where_what_and_how_sure(omloc):
    result = omloc("solve square.csv --problem center")
    lines = table(result.stdout)
    assert result.stdout.startswith("center: 5 points in the plane\n") and "\x1b" not in result.stdout
    assert lines["Location"] == "x = 3, y = 4"
    assert float(lines["Radius"]) == pytest.approx(5, rel=1e-8)
    assert lines["Status"].startswith("optimal") and lines["Region"] == "anywhere"
    assert 5 - 1e-7 <= float(lines["Lower bound"].split()[0]) <= 5
    assert lines["Columns"] == "coordinates x, y; no weight" and lines["Nearest"] == "Pit, at 1"
    assert {"#Rows", "#Cols", "%NonZero", "Blocks", "Value", "Safe bound", "eps_obj"} <= lines.keys()


def test_the_table_says_what_a_presolved_bound_rests_on(omloc):
    lines = table(omloc("solve square.csv --problem range").stdout)
    assert lines["Region"].startswith("the points' bounding box, [0, 6] x [0, 8]")
    assert "this bound rests on that" in lines["Presolve"]
    assert {"Box", "Inner radius", "Outer radius"} <= lines.keys()


@pytest.mark.parametrize(
    ("points", "location"),
    [("10000000.125\n10000000.375", "x = 10000000.25"), ("1.25e-6\n1.5e-6", "x = 1.375e-06")],
)
def test_offset_and_tiny_data_keep_their_digits(omloc, points, location):
    assert table(omloc("solve - --problem center --method direct", points).stdout)["Location"] == location


def test_json_from_a_file_a_dash_and_a_bare_pipe(solved):
    text = Path("line.csv").read_text()
    for data in (solved("line.csv"), solved("-", stdin=text), solved("", stdin=text)):
        assert data["objective"] == pytest.approx(10) and data["location"] == pytest.approx([4])
        assert data["columns"] == {"coordinates": ["x"], "weight": "weight", "unused": []}


def test_the_suffix_gives_the_format(omloc):
    assert omloc("solve line.csv --method direct -o out.CSV").stdout == ""
    (row,) = rows(Path("out.CSV").read_text())
    assert (row["status"], float(row["x"]), float(row["objective"])) == ("optimal", 4, pytest.approx(10))


def test_a_maximisation_has_an_upper_bound(omloc):
    line = "solve line.csv --problem huff --method direct"
    assert "Upper bound" in table(omloc(line).stdout)
    (row,) = rows(omloc(line + " --format csv").stdout)
    assert float(row["upper_bound"]) >= float(row["objective"]) > 3


def test_geojson_across_the_date_line(omloc):
    (feature,) = json.loads(omloc("solve dateline.csv --problem center --format geojson").stdout)["features"]
    lon, lat = feature["geometry"]["coordinates"]
    assert (abs(lon), lat) == pytest.approx((180, 0), abs=1e-3)
    assert feature["properties"]["radius"] == pytest.approx(222.39, abs=0.005)


def test_geojson_puts_the_longitude_first_under_the_planar_metric_too(omloc):
    line = "solve - --metric planar --method direct --format geojson"
    (feature,) = json.loads(omloc(line, "lat,lon\n40,-3\n").stdout)["features"]
    assert feature["geometry"]["coordinates"] == [-3, 40]


def test_a_flag_overrides_the_spec_and_leaves_the_rest(solved):
    Path("specs").mkdir()
    Path("specs/a.yaml").write_text("points: ../line.csv\nproblem: kcentrum\nk: 1\nweight: none\n")
    assert solved("--spec specs/a.yaml")["objective"] == pytest.approx(5)
    assert solved("specs/a.yaml --k 3")["objective"] == pytest.approx(10)
    assert solved("square.csv --spec specs/a.yaml --problem center")["n"] == 5


def test_lambda_from_a_file(solved):
    Path("lambda.txt").write_text("2\n0\n0\n")
    assert solved("line.csv --weight none --problem ordered --lambda lambda.txt")[
        "objective"
    ] == pytest.approx(10)


def test_the_general_problem_needs_no_points(omloc):
    lines = table(omloc("solve --function '(x1-1)^2+2' --bounds=-3:3 --method direct").stdout)
    assert float(lines["Objective"].split()[0]) == pytest.approx(2) and lines["Region"] == "as given: [-3, 3]"


@pytest.mark.parametrize("form", ["table", "json", "csv", "geojson"])
def test_an_empty_region_exits_with_3(omloc, form):
    line = f"solve square.csv --bounds 0:1,0:1 --constraint 'x1 >= 2' --format {form} --assignments a.csv"
    assert "infeasible" in omloc(line, exit_code=3).stdout
    assert rows(Path("a.csv").read_text()) == []


@pytest.mark.parametrize(
    "problem", ["weber", "kcentrum --k 2", "range", "variance", "huff", "trimmed --k1 1", "obnoxious"]
)
def test_contributions_sum_to_the_objective(solved, problem):
    objective = solved(f"line.csv --problem {problem} --assignments a.csv")["objective"]
    listed = rows(Path("a.csv").read_text())
    assert sum(float(row["contribution"]) for row in listed) == pytest.approx(objective, abs=1e-9)
    assert sorted(row["rank"] for row in listed) == [row["name"] for row in listed] == ["1", "2", "3"]


def test_assignments_rank_the_farthest_first(solved):
    solved("line.csv --assignments a.csv")
    listed = rows(Path("a.csv").read_text())
    assert [(round(float(row["distance"]), 6), row["rank"]) for row in listed] == [
        (4, "2"),
        (0, "3"),
        (6, "1"),
    ]


def test_names_stay_text(omloc):
    result = omloc("solve square.csv --bounds=0:0,0:0 --method direct --assignments a.csv")
    assert (table(result.stdout)["Nearest"], table(result.stdout)["Farthest"]) == (
        "[red]x, at 0",
        "$a_b$, at 10",
    )
    assert [row["name"] for row in rows(Path("a.csv").read_text())][:3] == ["[red]x", "'=1+1", "$a_b$"]


class TestGroups:
    line = "solve zones.csv --group-by zone --problem center --method direct"

    def test_one_answer_for_each(self, omloc):
        data = json.loads(omloc(self.line + " --format json --assignments a.csv").stdout)
        assert [(g["group"], g["objective"]) for g in data["groups"]] == [
            ("=A", pytest.approx(1)),
            ("B", pytest.approx(3)),
        ]
        assert [row["group"] for row in rows(Path("a.csv").read_text())] == ["'=A", "'=A", "B", "B"]
        assert [row["group"] for row in rows(omloc(self.line + " --format csv").stdout)] == ["'=A", "B"]
        lines = omloc(self.line).stdout.splitlines()
        assert [line.split()[:3] for line in lines[1:4]] == [
            ["zone", "n", "x"],
            ["=A", "2", "1"],
            ["B", "2", "10"],
        ]

    def test_a_note_is_shown_once(self, omloc):
        text = "Sales\n" + Path("zones.csv").read_text()
        assert omloc(self.line.replace("zones.csv", "-"), text).stderr.count("above the table") == 1

    def test_an_interrupt_stops_the_loop(self, omloc, monkeypatch):
        solve = groups.solve_demand
        monkeypatch.setattr(
            groups,
            "solve_demand",
            lambda *given: replace(solve(*given), status=Status.LIMIT, warnings=("interrupted by Ctrl-C",)),
        )
        result = omloc(self.line + " --format csv", exit_code=4)
        assert len(rows(result.stdout)) == 1 and "1 group left unsolved" in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.csv", "cannot read absent.csv"),
        ("-", "standard input has no points"),
        ("square.csv --problem centre", "did you mean 'center'?"),
        ("square.csv --k 2", "problem weber does not take k"),
        ("square.csv --problem kcentrum --k 6", "k must be between 1 and the 5 points"),
        ("square.csv --problem trimmed --k1 3 --k2 2", "drops all 5 points"),
        ("zones.csv --group-by zone --problem kcentrum --k 3", "group '=A': k must be"),
        ("square.csv --tol abc", "tol must be a number"),
        ("square.csv --format xml", "unknown format 'xml'"),
        ("square.csv -o out.xlsx", "names no format"),
        ("square.csv -o square.csv", "will not be overwritten"),
        ("square.csv --assignments ./square.csv", "will not be overwritten"),
        ("square.csv -o a.csv --assignments a.csv", "named for two outputs"),
        ("square.csv -o absent/out.json", "does not exist"),
        ("square.csv -o .", "it is a folder"),
        ("square.csv --plot out.jpg", "must end in .png, .svg, .pdf"),
        ("square.csv --assignments -", "needs a file"),
        ("line.csv --format geojson", "two or three coordinates"),
        ("square.csv --weight '\x1b[31m'", "\\x1b[31m"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(omloc, folder, line, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = omloc(f"solve {line}", exit_code=2)
    assert result.stdout == "" and result.stderr.count("\n") == 1
    assert result.stderr.startswith("error: ") and message in result.stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_link_to_the_input_is_not_overwritten(omloc):
    Path("link.csv").symlink_to("square.csv")
    assert "will not be overwritten" in omloc("solve square.csv -o link.csv", exit_code=2).stderr
