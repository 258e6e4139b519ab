import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from click.testing import CliRunner

from omloc.batch import run_batch
from omloc.cli import main
from tests.batch.grids import QUICK, answers


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("quick.yaml").write_text(QUICK)


@pytest.fixture
def omloc():
    def run(line, exit_code=0):
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == exit_code, result.output
        return result

    return run


@pytest.fixture
def started():
    """Starts the command as a process of its own, with its progress on `stderr`."""
    processes = []

    def start(line):
        command = [sys.executable, "-m", "omloc", *shlex.split(line)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        processes.append(subprocess.Popen(command, text=True, start_new_session=True, **pipes))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        with suppress(ValueError):
            process.communicate()


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The answers to the quick grid, from one undisturbed process."""
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "quick.yaml").write_text(QUICK)
    assert run_batch(folder / "quick.yaml", folder, jobs=1).statuses == {"optimal": 12}
    return answers(folder)
