"""How much a batch gets done with one local job, with two, and with two under Dask."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from omloc.batch import read_batch

_GRID = """
n: {sizes}
seed: {seeds}
problem: [weber, center, kcentrum, range, trimmed]
k: 0.5n
k1: 0.2n
k2: 0.2n
formulation: paper
solver: arrow
"""


def _timed(config: Path, folder: Path, *where: str) -> float:
    """The whole command, with its start-up."""
    flags = ["-o", str(folder), "--threads", "1", *where]
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "omloc", "batch", str(config), *flags], check=True, capture_output=True
    )
    return time.perf_counter() - started


@contextmanager
def _dask_cluster(home: Path) -> Iterator[str]:
    """The address of a scheduler with one worker of two threads, under a nanny as `dask worker` starts it."""
    from distributed import Client

    file = home / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        for role, *flags in (["scheduler", "--port", "0"], ["worker", "--nthreads", "2"]):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", str(file)]
            process = subprocess.Popen([*command, *flags, *loopback], cwd=home, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.terminate)
        with Client(scheduler_file=str(file), set_as_default=False, timeout=60) as client:
            client.wait_for_workers(1, timeout=60)
        yield json.loads(file.read_text())["address"]


def _answers(folder: Path) -> dict[str, object]:
    results = {entry.key: record and record.outcome.result for entry, record in read_batch(folder).jobs}
    return {
        key: (result.status, result.location, result.objective, result.bound, result.relaxation.bound)
        for key, result in results.items()
        if result and result.relaxation
    }


def measure() -> dict[str, float]:
    """Seconds for the paper's five problems at n = 200 and 300, five seeds each."""
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        trial, config = root / "trial.yaml", root / "grid.yaml"
        trial.write_text(_GRID.format(sizes=10, seeds=0))
        config.write_text(_GRID.format(sizes="[200, 300]", seeds="1..5"))
        _timed(trial, root / "trial")  # Fills Numba's cache, which the first run would otherwise pay for.
        one, two = (_timed(config, root / jobs, "--jobs", jobs) for jobs in "12")
        with _dask_cluster(root) as address:
            dask = _timed(config, root / "dask", "--scheduler", address)
        answers = _answers(root / "1")
        agree = answers == _answers(root / "2") == _answers(root / "dask")
        if not agree or len(answers) != len(read_batch(root / "1").jobs):
            raise RuntimeError("one job, two jobs and Dask did not give the same answers")
    return {"one_job_seconds": one, "two_jobs_seconds": two, "dask_seconds": dask}
