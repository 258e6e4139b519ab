"""A real scheduler and two worker processes, on loopback and in a folder of their own."""

import json
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.batch.grids import ENDLESS, PATIENCE, answers, has_ended, read_past, solvers_of, until

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    home, processes = tmp_path_factory.mktemp("cluster"), []

    def start(role, *flags):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *flags, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
        return processes[-1]

    def address():
        try:
            return json.loads((home / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    try:
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        flags = [until(address), "--nthreads", "1", "--no-nanny", "--local-directory", str(home)]
        workers = [start("worker", *flags) for _ in range(2)]
        with distributed.Client(address(), set_as_default=False, timeout=PATIENCE) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
        yield SimpleNamespace(address=address(), scheduler=scheduler, workers=workers)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_answers_are_the_same_although_a_worker_is_lost(cluster, started, unbroken):
    process = started(f"batch quick.yaml -o out --scheduler {cluster.address}")
    solvers = until(lambda: solvers_of(cluster.workers[0]))  # It has taken a job.
    cluster.workers[0].kill()
    assert process.communicate(timeout=PATIENCE)[0] == "12 jobs: 12 run, 0 kept (12 optimal)\n"
    assert answers("out") == unbroken
    until(lambda: all(map(has_ended, solvers)))
    assert solvers_of(cluster.workers[1]) == []


def test_files_limits_and_endings_reach_the_workers(cluster, started, omloc):
    Path("here.csv").write_text("x,y\n0,0\n4,0\n0,3\n")
    Path("grid.yaml").write_text("grids:\n  - {points: here.csv, method: direct}\n" + ENDLESS)
    line = f"batch grid.yaml -o out --scheduler {cluster.address}"

    def solvers():
        return [solver for worker in cluster.workers for solver in solvers_of(worker)]

    process = started(line)
    read_past(process, "[1/2] weber in R^2: method=direct, here.csv: optimal")
    until(solvers)
    process.send_signal(signal.SIGTERM)
    assert process.wait(PATIENCE) == 4
    until(lambda: not solvers())

    assert "1 run, 1 kept (1 optimal, 1 timeout)" in omloc(f"{line} --timeout 0.1", 5).stdout

    process = started(line)
    until(solvers)
    cluster.scheduler.kill()
    errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 2
    assert errors.startswith("error: lost the Dask scheduler") and errors.count("\n") == 1


def test_a_bad_address_gets_one_message(omloc):
    errors = omloc("batch quick.yaml -o out --scheduler pigeon://", 2).stderr
    assert errors.startswith("error: cannot reach a Dask scheduler")
    assert not Path("out").exists()
