"""The cache of compiled kernels, on a copy of the package with a small kernel added to the arrow solver."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import omloc

PROBE = """
from omloc.conic.arrow.probe_routine import scaled
from omloc.runtime.compiled import cached_kernel

@cached_kernel
def probe(x):
    return scaled(x)
"""
ROUTINE = """
from omloc.runtime.compiled import routine
from .probe_constant import FACTOR

@routine
def scaled(x):
    return FACTOR * x
"""
CALL = "from omloc.conic.arrow.probe import probe; print(probe({}), len(probe.stats.cache_hits))"
# Both processes look at the cache, then wait for each other before their first file takes its place.
IN_STEP = """
import os, pathlib, time
replace = os.replace
def in_step(*paths):
    pathlib.Path(f"ready-{os.getpid()}").touch()
    while len(list(pathlib.Path().glob("ready-*"))) < 2:
        time.sleep(0.01)
    replace(*paths)
os.replace = in_step
"""


@pytest.fixture
def arrow(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    folder = shutil.copytree(Path(omloc.__file__).parent, tmp_path / "omloc", ignore=ignored) / "conic/arrow"
    for name, text in (("probe", PROBE), ("probe_routine", ROUTINE), ("probe_constant", "FACTOR = 2")):
        (folder / f"{name}.py").write_text(text)
    return folder


def start(arrow, script, **variables):
    root = arrow.parents[2]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    environment |= {"PYTHONPATH": str(root), **variables}
    command = [sys.executable, "-B", "-c", script]
    return subprocess.Popen(command, env=environment, cwd=root, stdout=subprocess.PIPE, text=True)


def said(process):
    try:
        return process.communicate(timeout=120)[0].strip()
    finally:
        process.kill()


def test_an_edit_two_imports_away_or_a_damaged_file_is_compiled_afresh(arrow):
    assert said(start(arrow, CALL.format(5))) == "10 0"
    (arrow / "probe_constant.py").write_text("FACTOR = 3")
    assert said(start(arrow, CALL.format(5))) == "15 0"
    (file,) = arrow.rglob("*.nbc")  # The outdated one is gone.
    file.write_bytes(file.read_bytes()[:-100])
    assert said(start(arrow, CALL.format(5))) == "15 0"


def test_two_kinds_of_cpu_that_compile_at_once_each_keep_their_own_code(arrow):
    cpus = [{}, {"NUMBA_CPU_NAME": "generic"}]
    firsts = [start(arrow, IN_STEP + CALL.format(5), **cpu) for cpu in cpus]
    assert list(map(said, firsts)) == ["10 0"] * 2
    (arrow / "method.py").write_text("# No kernel imports it.")
    assert list(map(said, [start(arrow, CALL.format(5), **cpu) for cpu in cpus])) == ["10 1"] * 2
