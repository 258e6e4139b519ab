import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from omloc.cli import main

FILES = {
    "square.csv": "name,x,y\n[red]x,0,0\n=1+1,6,0\n$a_b$,6,8\nYard,0,8\nPit,3,5\n",
    "line.csv": "x,weight\n0,1\n4,3\n10,1\n",
    "zones.csv": "zone,x,y\n=A,0,0\nB,10,0\n=A,2,0\nB,10,6\n",
    "dateline.csv": "name,lat,lon\nWest,0,178\nEast,0,-178\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a few small files."""
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)
    return tmp_path


@pytest.fixture
def omloc():
    def run(line, stdin=None, exit_code=0):
        result = CliRunner().invoke(main, shlex.split(line), input=stdin, catch_exceptions=False)
        assert result.exit_code == exit_code, result.output
        return result

    return run


@pytest.fixture
def solved(omloc):
    """The JSON of a direct solve."""
    return lambda line, **more: json.loads(
        omloc(f"solve {line} --method direct --format json", **more).stdout
    )
