"""Warnings, answers per job and variants in a report, and its fit on a screen and a page."""

import csv
import io
import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from omloc.batch import read_batch
from omloc.batch.folder import Folder
from omloc.batch.stored import Failure, Outcome

STORED = Path(__file__).parent / "format-1"
HARD_NAME = "[x]*λ ą é 東京 --- 100% $a_1$ \\input{y} " + "W" * 90


def store(jobs):
    """A folder of made-up jobs, each given as (changes to the series, n, seed, changes to the result)."""
    folder, (entry, record) = Folder(Path("out")), read_batch(STORED).jobs[0]
    records = []
    for i, (series, n, seed, changes) in enumerate(jobs):
        job = replace(entry, key=f"{i:x}", series=replace(entry.series, **series), n=n, seed=seed)
        job = replace(job, instance=f"{HARD_NAME}.csv") if seed is None else job
        result = replace(record.outcome.result, **changes or {})
        result = replace(result, relaxation=replace(result.relaxation, cols=1500 * n, rows=200 * n))
        outcome = Outcome(result) if changes is not None else Outcome(None, Failure.CRASH, HARD_NAME)
        records.append(replace(record, entry=job, outcome=outcome))
    folder.begin([record.entry for record in records])
    for record in records:
        folder.store(record)


def of_the_papers_size():
    store([({}, n, seed, {"seconds": 25.0}) for n in (10, 1000) for seed in range(10)])


def hard():
    """Long names, wide figures, many variants, many rows and many tables."""
    far = {"location": (-1234567.891,) * 30, "seconds": 1e5, "warnings": (HARD_NAME,)}
    jobs = [({"variant": f"variant {i}"}, 10**7, 0, {}) for i in range(32)]
    jobs += [({"variant": HARD_NAME, "dimension": 30}, 10**7, None, changes) for changes in (far, None)]
    store(
        jobs + [({"dimension": 3, "variant": name}, n, 0, {}) for n in range(50) for name in ("a", HARD_NAME)]
    )


def test_warnings_are_shown_and_counted_by_batch_and_report(omloc):
    config = (
        "points: [[0, 0], [1, 2]]\nproblem: obnoxious\nmethod: direct\nconstraint: {each: [x1 >= 5, x1 >= 0]}"
    )
    Path("grid.yaml").write_text(config)
    said = omloc("batch grid.yaml -o out --jobs 1").stderr
    warned = [record.outcome.result.warnings for _, record in read_batch("out").jobs]
    count, text = sum(map(bool, warned)), warned[0][0]
    assert f"; warning: {text}" in said
    assert re.search(f"warning: {count} jobs? with warnings", omloc("batch grid.yaml -o out").stderr)
    report = omloc("report out")
    assert text in report.stderr and re.search(r"Warnings\n +2 +1/1 +0 +1\n", report.stdout)
    rows = csv.DictReader(io.StringIO(omloc("report out --format csv").stdout))
    assert [int(row["warned"]) for row in rows] == list(map(bool, warned))


def test_per_job_has_each_answer_failure_and_pending_job(omloc):
    shutil.copytree(STORED, "out")
    Path(f"out/jobs/{read_batch('out').jobs[0][0].key}.json").unlink()
    pending, *rows, failed = csv.DictReader(io.StringIO(omloc("report out --per-job --format csv").stdout))
    assert (pending["status"], pending["objective"], failed["status"]) == ("pending", "", "error")
    assert "order 1 is too low" in failed["message"] and len(rows) == 4
    text = omloc("report out --per-job").stdout
    for row in rows:
        record = json.loads(Path(f"out/jobs/{row['key']}.json").read_text())
        result = record["result"]
        assert (row["source"], row["engine"]) == (record["instance"], record["series"]["engine"])
        assert (float(row["objective"]), float(row["bound"])) == (result["objective"], result["lower_bound"])
        assert [float(row[axis]) for axis in ("x1", "x2") if row[axis]] == result["location"]
        assert f"optimal  {result['objective']:.10g}" in re.sub(" {2,}", "  ", text)
    assert "(1)  order 1 is too low" in text


def test_a_printed_bound_is_rounded_outward_and_a_cell_stays_text(omloc):
    bounds = [{"lower_bound": 0.99999999999}, {"maximised": True, "upper_bound": 1.00000000001}]
    store([({}, 5, seed, {**bound, "warnings": ("=1+1",)}) for seed, bound in enumerate(bounds)])
    text = omloc("report out --per-job").stdout
    assert " 0.9999999999 " in text and " 1.000000001 " in text and text.count("=1+1") == 1
    assert ",'=1+1," in omloc("report out --per-job --format csv").stdout


def test_variants_stand_side_by_side(omloc):
    times = {("slow", 10): 3.0, ("slow", 20): 4.0, ("slow", 30): 5.0, ("fast", 10): 1.0, ("fast", 20): 2.0}
    store([({"variant": name}, n, 0, {"seconds": time}) for (name, n), time in times.items()])
    lines = omloc("report out").stdout.partition("side by side\n")[2].splitlines()
    assert [line.split() for line in lines[:3]] == [
        ["Figure", "n", "slow", "fast"],
        ["Time", "10", "3.000", "1.000"],
        ["Time", "20", "4.000", "2.000"],
    ]
    assert "| Time | 20 | 4.000 | 2.000 |" in omloc("report out --format markdown").stdout


def test_the_papers_table_fits_whole_on_a_screen_and_a_page(omloc):
    of_the_papers_size()
    lines = omloc("report out").stdout.splitlines()
    assert max(map(len, lines)) <= 80 and len(lines) == 4
    # At 7 pt a digit is 4 pt wide, and no header is wider than its letters at 5.2 pt. `article` has 345 pt.
    text = omloc("report out --format latex").stdout.replace(r"$\epsilon_{obj}$", "eps")
    rows = [re.sub(r"\\", "", line).strip().split(" & ") for line in text.splitlines() if " & " in line]
    padding = 2 * float([6, *re.findall(r"tabcolsep\}\{([0-9.]+)pt", text)][-1])
    widths = [max(5.2 * len(head), *(4 * len(c) for c in cells)) for head, *cells in zip(*rows, strict=True)]
    assert len(rows) == 3 and sum(widths) + padding * len(widths) <= 345


@pytest.mark.parametrize("flags", ["", "--per-job"])
def test_no_line_is_wider_than_80_columns_and_no_number_is_cut(omloc, flags):
    hard()
    text = omloc(f"report out {flags}").stdout
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("-1234567.891") == 30 if flags else "15000000000" in text and "100000.000" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex")
@pytest.mark.parametrize(("jobs", "flags"), [(of_the_papers_size, ""), (hard, ""), (hard, "--per-job")])
def test_the_latex_compiles_and_stays_on_the_page(omloc, jobs, flags):
    jobs()
    omloc(f"report out -o tables.tex {flags}")
    Path("paper.tex").write_text(r"\documentclass{article}\begin{document}\input{tables}\end{document}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True)
    assert done.returncode == 0, done.stdout
    assert not re.findall(
        rb"Overfull.*|Float too large.*|Missing character.*", Path("paper.log").read_bytes()
    )
