import csv
import io
import json
import shutil
from pathlib import Path
from statistics import fmean

import pytest

from omloc.batch import read_batch, run_batch, summarise

STORED = Path(__file__).parent / "format-1"
NAME = "=[red]a|b $x_1$ \\input{y} <i>&\x1b[2J"


@pytest.fixture(autouse=True)
def out(workspace):
    shutil.copytree(STORED, "out")


@pytest.fixture
def renamed():
    manifest = Path("out/batch.json")
    manifest.write_text(manifest.read_text().replace('"variant": "paper"', f'"variant": {json.dumps(NAME)}'))


def lines(omloc):
    return list(csv.DictReader(io.StringIO(omloc("report out --format csv").stdout)))


def test_a_folder_of_the_first_release_opens_and_keeps_its_keys():
    tables = summarise(read_batch("out"))
    assert [[row.statuses for row in table.rows] for table in tables] == [
        [{"optimal": 2}, {"optimal": 2}],
        [{"optimal": 1}],
        [{"error": 1}],
    ]
    assert run_batch("out/grid.yaml", "out", skip_failed=True).due == 0


def test_the_figures_are_those_of_the_records(omloc):
    records = [json.loads(file.read_text()) for file in Path("out/jobs").iterdir()]
    results = [record["result"] for record in records if record["n"] == 9]
    line = lines(omloc)[1]
    assert (line["problem"], line["parameters"], line["n"], line["jobs"]) == ("kcentrum", "k=0.5n", "9", "2")
    assert float(line["seconds"]) == fmean(result["seconds"] for result in results)
    for name in ("eps_obj", "cols", "rows", "nonzero_percent"):
        assert float(line[name]) == fmean(result["relaxation"][name] for result in results)
    own_gap = max(1 - result["relaxation"]["bound"] / result["objective"] for result in results)
    assert float(line["worst_relaxation_gap"]) == pytest.approx(own_gap)
    assert float(line["worst_gap"]) == max(result["gap"] for result in results) < 1e-8 < own_gap


def test_failed_and_pending_jobs_are_counted_and_not_averaged(omloc):
    (gone, _), (_, kept), *_ = read_batch("out").jobs
    Path(f"out/jobs/{gone.key}.json").unlink()
    first, *_, failed = lines(omloc)
    assert (float(first["seconds"]), first["pending"]) == (kept.outcome.result.seconds, "1")
    assert (failed["seconds"], failed["error"]) == ("", "1")
    report = omloc("report out")
    assert report.stdout.splitlines()[1].split()[:6] == ["n", "Time", "eps_obj", "#Cols", "#Rows", "%NonZero"]
    assert "1/2  1 pending" in report.stdout
    assert "order 1 is too low" in report.stderr and "1 job of 6 still to run" in report.stderr


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("t.txt", r"=[red]a|b $x_1$ \input{y} <i>&\x1b[2J"),
        ("t.csv", r",'=[red]a|b $x_1$ \input{y} <i>&\x1b[2J,"),
        ("t.md", r"=\[red\]a\|b \$x\_1\$ \\input{y} \<i\>\&\\x1b\[2J"),
        ("t.tex", r"=[red]a\textbar{}b \$x\_1\$ \textbackslash{}input\{y\} \textless{}i\textgreater{}\&"),
    ],
)
def test_a_name_stays_text(omloc, renamed, file, text):
    omloc(f"report out -o {file}")
    assert text in Path(file).read_text()


def test_the_plot_names_each_problem_and_line(omloc, renamed):
    pytest.importorskip("matplotlib")
    omloc("report out --plot times.svg")
    picture = Path("times.svg").read_text()
    assert "kcentrum k=0.5n" in picture
    assert r"=[red]a|b $x_1$ \input{y} &lt;i&gt;" in picture


def test_a_later_format_is_neither_read_nor_overwritten(omloc):
    file = next(Path("out/jobs").iterdir())
    file.write_text('{"format_version": 2}')
    assert "upgrade omloc" in omloc("report out", 2).stderr
    assert "upgrade omloc" in omloc("batch out/grid.yaml -o out", 2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nowhere", "it has no batch.json"),
        ("out --format latx", "did you mean 'latex'?"),
        ("out -o t.docx", "names no format"),
        ("out -o out/batch.json --format csv", "will not be overwritten"),
        ("out --plot t.gif", "must end in"),
    ],
)
def test_bad_usage(omloc, line, message):
    assert message in omloc(f"report {line}", 2).stderr
