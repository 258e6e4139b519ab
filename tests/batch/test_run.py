import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import omloc as library
from omloc.batch import read_batch, run_batch
from omloc.batch.folder import Folder
from omloc.model.generate import random_points
from tests.batch.grids import (
    ENDLESS,
    PATIENCE,
    QUICK,
    answers,
    has_ended,
    read_past,
    solvers_of,
    stored,
    until,
)

SLURM_SCRIPT = Path(__file__).parents[2] / "configs" / "slurm-array.sh"
SMALL = "  - {n: 70, method: direct}\n"
"""A job that comes after the endless one."""


def outcomes():
    return [record and record.outcome for _, record in read_batch("out").jobs]


def test_a_record_has_the_answer_of_a_single_solve_and_its_provenance(omloc):
    Path("grid.yaml").write_text("n: 20\nseed: 3\nproblem: kcentrum\nk: 0.5n\nmethod: direct")
    assert omloc("batch grid.yaml -o out").stdout == "1 job: 1 run, 0 kept (1 optimal)\n"
    (record,) = (json.loads(file.read_text()) for file in Path("out/jobs").iterdir())
    alone = library.solve(random_points(20, 2, 3), problem="kcentrum", k=10, method="direct", threads=1)
    assert record["result"]["objective"] == alone.objective
    assert (record["format_version"], record["seed"], record["settings"]["k"]) == (1, 3, 10)
    assert record["versions"]["omloc"] == library.__version__
    assert "numpy" in record["versions"]


def test_a_rerun_does_only_what_is_missing_changed_or_damaged(omloc):
    for name, far in (("a", 4), ("b", 5), ("c", 6), ("d", 7)):
        Path(f"{name}.csv").write_text(f"x\n0\n{far}\n")
    Path("grid.yaml").write_text("points: '*.csv'\nproblem: center\nmethod: direct")
    run_batch("grid.yaml", "out", jobs=1)
    files = [Path(f"out/jobs/{entry.key}.json") for entry, _ in read_batch("out").jobs]
    before = stored("out")
    Path("a.csv").write_text("x\n0\n40\n")
    files[1].unlink()
    files[2].write_text('{"format_version": 1, "key"')
    assert omloc("batch grid.yaml -o out --dry-run").stdout.startswith("4 jobs: 3 to run, 1 kept")
    assert run_batch("grid.yaml", "out", jobs=1).ran == 3
    assert stored("out")[files[3].name] == before[files[3].name]
    assert [outcome.result.objective for outcome in outcomes()] == pytest.approx([20, 2.5, 3, 3.5])
    assert "left out 1 record of an earlier config" in omloc("report out").stderr
    assert run_batch("grid.yaml", "out").ran == 0


def test_sigkill_loses_nothing_and_leaves_nothing(started, unbroken):
    Path("grid.yaml").write_text(QUICK + ENDLESS)
    process = started("batch grid.yaml -o out --jobs 2")
    read_past(process, "[4/13]")
    solvers = solvers_of(process)
    process.kill()
    process.wait()
    until(lambda: all(map(has_ended, solvers)))
    before = stored("out")
    assert solvers and len(before) >= 4
    Path("out/jobs/.omloc-0123.json").write_text('{"format_')
    assert run_batch("quick.yaml", "out", jobs=2).ran == 12 - len(before)
    assert before.items() <= stored("out").items()
    assert answers("out") == unbroken
    assert sorted(os.listdir("out/jobs")) == sorted(f"{key}.json" for key in unbroken)


def test_a_draft_is_spared_while_a_shard_is_writing():
    fcntl = pytest.importorskip("fcntl")
    Path("out/jobs").mkdir(parents=True)
    fresh, old = Path("out/jobs/.omloc-1.json"), Path("out/.omloc-2.json")
    fresh.touch()
    old.touch()
    os.utime(old, (0, 0))
    with open("out/.lock", "a+b") as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
        Folder(Path("out")).sweep()
        assert (fresh.exists(), old.exists()) == (True, False)
    Folder(Path("out")).sweep()
    assert not fresh.exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_solve_is_not_stored(started, number):
    Path("grid.yaml").write_text("grids:\n  - {n: 5, method: direct}\n" + ENDLESS)
    process = started("batch grid.yaml -o out --jobs 1")
    read_past(process, "[1/2]")
    (solver,) = solvers_of(process)
    os.killpg(process.pid, number)  # As a terminal and Slurm do.
    assert process.wait(PATIENCE) == 4
    assert has_ended(solver)
    assert [outcome and outcome.status for outcome in outcomes()] == ["optimal", None]


def test_two_array_tasks_share_one_folder(unbroken):
    slurm = {"SLURM_ARRAY_TASK_MIN": "1", "SLURM_ARRAY_TASK_MAX": "2", "SLURM_ARRAY_TASK_COUNT": "2"}
    slurm |= {"SLURM_MEM_PER_CPU": "4096", "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    tasks = [
        subprocess.Popen(
            ["bash", SLURM_SCRIPT, "quick.yaml", "out"],
            env=os.environ | slurm | {"SLURM_ARRAY_TASK_ID": task},
            stdout=subprocess.PIPE,
            text=True,
        )
        for task in "12"
    ]
    assert [task.communicate()[0] for task in tasks] == ["6 jobs: 6 run, 0 kept (6 optimal)\n"] * 2
    assert answers("out") == unbroken


def test_a_job_that_raises_is_recorded_and_tried_again(omloc):
    Path("grid.yaml").write_text("function: x1^6 - x1\nbounds: -1:1\norder: [1, 3]\nsolver: clarabel")
    assert "error, order 1 is too low" in omloc("batch grid.yaml -o out --jobs 1", 5).stderr
    assert [outcome.status for outcome in outcomes()] == ["error", "optimal"]
    assert omloc("batch grid.yaml -o out --skip-failed", 5).stdout.startswith("2 jobs: 0 run, 2 kept")
    assert omloc("batch grid.yaml -o out", 5).stdout.startswith("2 jobs: 1 run, 1 kept")


def test_a_job_past_its_timeout_is_killed(omloc):
    Path("grid.yaml").write_text("timeout: 3600\ngrids:\n" + ENDLESS)
    assert "timeout, killed after 0.1 s" in omloc("batch grid.yaml -o out --timeout 0.1", 5).stderr


def test_a_solve_that_keeps_its_own_time_limit_has_a_result(omloc):
    Path("grid.yaml").write_text("grids:\n" + ENDLESS.replace("3600", "0.1"))
    assert omloc("batch grid.yaml -o out", 4).stdout == "1 job: 1 run, 0 kept (1 limit)\n"
    assert omloc("batch grid.yaml -o out", 4).stdout == "1 job: 0 run, 1 kept (1 limit)\n"


def test_a_job_above_its_memory_limit_is_killed_and_a_higher_limit_mends_it(omloc):
    Path("grid.yaml").write_text("memory-limit: 5MB\ngrids:\n" + SMALL)
    assert "above the limit of 5 MB" in omloc("batch grid.yaml -o out", 5).stderr
    assert "1 run, 0 kept (1 optimal)" in omloc("batch grid.yaml -o out --memory-limit 4G").stdout


def test_the_rest_go_on_after_a_job_kills_its_process(started):
    Path("grid.yaml").write_text("grids:\n" + ENDLESS + SMALL)
    process = started("batch grid.yaml -o out --jobs 1")
    (solver,) = until(lambda: solvers_of(process))
    assert solver.environ()["OPENBLAS_NUM_THREADS"] == "1"
    solver.kill()
    assert process.wait(PATIENCE) == 5
    assert [outcome.status for outcome in outcomes()] == ["crash", "optimal"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o out --shard 2/2", "shards count from 0"),
        ("-o out --shard 1", "shard must be i/N"),
        ("-o out --jobs 0", "jobs must be a whole number"),
        ("-o out --jobs 2 --scheduler pigeon://", "jobs is for local processes"),
        ("-o out --cores 2 --scheduler pigeon://", "cores is for local processes"),
        ("-o out --cores 0", "cores must be a whole number"),
        ("-o out --total-memory 8", "total-memory must be a size"),
        ("-o out --timeout soon", "timeout must be a number"),
        ("-o quick.yaml", "cannot make the folder"),
    ],
)
def test_bad_flags(omloc, flags, message):
    assert message in omloc(f"batch quick.yaml {flags}", 2).stderr


def test_a_foreign_manifest_is_not_overwritten(omloc):
    Path("batch.json").write_text('{"mine": 1}')
    assert "not omloc's" in omloc("batch quick.yaml -o .", 2).stderr
    assert Path("batch.json").read_text() == '{"mine": 1}'


@pytest.mark.parametrize(
    ("config", "threads", "limit"),
    [("", 1, 9), ("threads: 2", 2, 18), ("threads: 2\nmemory-limit: 7MB", 2, 7)],
)
def test_the_array_script_divides_slurms_share_as_the_config_asks(omloc, monkeypatch, config, threads, limit):
    Path("omloc").write_text('#!/bin/sh\necho "$@"')
    Path("omloc").chmod(0o755)
    slurm = {f"SLURM_ARRAY_TASK_{name}": "1" for name in ("ID", "MIN", "MAX", "COUNT")}
    slurm |= {"SLURM_CPUS_PER_TASK": "2", "SLURM_MEM_PER_CPU": "10", "PATH": f".:{os.environ['PATH']}"}
    line = subprocess.check_output(["bash", SLURM_SCRIPT, "grid.yaml", "out"], env=slurm, text=True)
    Path("grid.yaml").write_text(f"{config}\ngrids:\n{SMALL}")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr("omloc.model.budget.core_quota", lambda: 64, raising=False)
    assert f"above the limit of {limit} MB" in omloc(line, 5).stderr
    assert read_batch("out").jobs[0][1].threads == threads
