"""How much more a batch gets done with two local jobs than with one."""

import subprocess
import sys
import tempfile
import time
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


def _timed(config: Path, folder: Path, jobs: int) -> float:
    """The whole command, with its start-up."""
    flags = ["-o", str(folder), "--jobs", str(jobs), "--threads", "1"]
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "omloc", "batch", str(config), *flags], check=True, capture_output=True
    )
    return time.perf_counter() - started


def _answers(folder: Path) -> dict[str, object]:
    results = {entry.key: record and record.outcome.result for entry, record in read_batch(folder).jobs}
    return {
        key: (result.status, result.location, result.objective, result.bound, result.relaxation.bound)
        for key, result in results.items()
        if result and result.relaxation
    }


def measure() -> dict[str, float]:
    """Seconds for the paper's five problems at n = 200 and 300, five seeds each, and their ratio."""
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        trial, config = root / "trial.yaml", root / "grid.yaml"
        trial.write_text(_GRID.format(sizes=10, seeds=0))
        config.write_text(_GRID.format(sizes="[200, 300]", seeds="1..5"))
        _timed(trial, root / "trial", 1)  # Fills Numba's cache, which the first run would otherwise pay for.
        one, two = (_timed(config, root / str(jobs), jobs) for jobs in (1, 2))
        answers = _answers(root / "1")
        if answers != _answers(root / "2") or len(answers) != len(read_batch(root / "1").jobs):
            raise RuntimeError("one job and two jobs did not give the same answers")
    return {"one_job_seconds": one, "two_jobs_seconds": two, "ratio": one / two}
