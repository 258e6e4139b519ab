"""Exported files, read by other code and solved, have the relaxation's value in the user's unit."""

import re

import clarabel
import numpy as np
import pytest
from click.testing import CliRunner
from scipy import sparse

import omloc
from omloc.api import relax_demand
from omloc.cli import main
from omloc.model.demand import Demand
from omloc.model.settings import Settings
from omloc.writing.model_files import write_model
from tests.reference import FIVE, uniform

POINTS = uniform(6, 2) * 50 + 7
OPTIONS = [{**FIVE["trimmed"], "presolve": False, "order": 1}, {"formulation": "paper"}]


def _minimum(cost, sizes, entries):
    """`entries` are (variable or -1, block, i <= j, value); a negative size is a diagonal block."""
    starts = np.cumsum([0, *(-size if size < 0 else size * (size + 1) // 2 for size in sizes)])
    variable, block, i, j, value = np.array(entries).T
    variable, block, i, j = (part.astype(int) for part in (variable, block, i, j))
    assert (i <= j).all()
    rows = starts[block] + np.where(np.array(sizes)[block] < 0, i, j * (j + 1) // 2 + i)
    matrix = sparse.csc_matrix(
        (value * np.where(i == j, 1, np.sqrt(2)), (rows, variable + 1)), (starts[-1], len(cost) + 1)
    )
    cones = [
        clarabel.NonnegativeConeT(-size) if size < 0 else clarabel.PSDTriangleConeT(size) for size in sizes
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose = settings.chordal_decomposition_enable = False
    data = sparse.csc_matrix((len(cost),) * 2), np.array(cost), -matrix[:, 1:], matrix[:, 0].toarray().ravel()
    return clarabel.DefaultSolver(*data, cones, settings).solve().obj_val


def _sdpa_value(path):
    _, _, sizes, cost, *lines = (
        [float(word) for word in line.split()] for line in path.read_text().splitlines() if line[0] != "*"
    )
    entries = [(k - 1, b - 1, i - 1, j - 1, value if k else -value) for k, b, i, j, value in lines]
    return _minimum(cost, [int(size) for size in sizes], entries)


def _cbf_value(path):
    parts = {
        lines[0]: [line.split() for line in lines[1:]]
        for lines in map(str.splitlines, re.sub("#.*\n", "", path.read_text()).split("\n\n"))
        if lines
    }
    numbers = {
        name: [list(map(float, line)) for line in lines[1:]]
        for name, lines in parts.items()
        if name.endswith("COORD")
    }
    assert all(int(parts[name][0][0]) == len(lines) for name, lines in numbers.items() if name != "OBJBCOORD")
    cost, rows = np.zeros(int(parts["VAR"][0][0])), int(parts["CON"][0][0])
    equalities = int(dict(parts["CON"][1:]).get("L=", 0))
    for index, value in numbers["OBJACOORD"]:
        cost[int(index)] = value
    linear = [(k, row, value) for row, k, value in numbers["ACOORD"]] + [
        (-1, *line) for line in numbers["BCOORD"]
    ]
    entries = [(k, 0, row, row, value) for k, row, value in linear]
    entries += [(k, 0, rows + row, rows + row, -value) for k, row, value in linear if row < equalities]
    entries += [(k, b + 1, j, i, value) for b, k, i, j, value in numbers["HCOORD"]]
    entries += [(-1, b + 1, j, i, value) for b, i, j, value in numbers["DCOORD"]]
    sizes = [-rows - equalities, *(int(line[0]) for line in parts["PSDCON"][1:])]
    return _minimum(cost, sizes, entries) + float(parts["OBJBCOORD"][0][0])


def _task_value(path):
    mosek = pytest.importorskip("mosek")
    from tests.conic.tasks import solve_task

    with mosek.Task() as task:
        task.readdata(str(path))
        return solve_task(task)[0]


READERS = {".dat-s": _sdpa_value, ".cbf": _cbf_value, ".task": _task_value, ".ptf": _task_value}


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("suffix", READERS)
def test_an_exported_model_has_the_relaxations_value(suffix, options, tmp_path):
    path = tmp_path / f"model{suffix}"
    write_model(relax_demand(Demand(POINTS), Settings.from_mapping(options))[1], path)
    assert READERS[suffix](path) == pytest.approx(omloc.solve(POINTS, **options).relaxation.value, rel=1e-5)


def test_mosek_reads_the_cbf_file(tmp_path):
    mosek = pytest.importorskip("mosek")
    report, program = relax_demand(Demand(POINTS), Settings(formulation="paper"))
    write_model(program, tmp_path / "model.cbf")
    with mosek.Task() as task:
        task.readdata(str(tmp_path / "model.cbf"))
        assert task.getnumvar() == report.rows


@pytest.mark.parametrize("suffix", READERS)
def test_an_exported_maximisation_says_that_it_is_negated(suffix, tmp_path):
    if suffix in (".task", ".ptf"):
        pytest.importorskip("mosek")
    path, points = tmp_path / f"model{suffix}", tmp_path / "points.npy"
    np.save(points, POINTS[:3])
    line = ["relax", str(points), "--export", str(path), "--no-presolve"]
    said = CliRunner().invoke(main, [*line, "--problem", "huff"]).stderr
    assert "negated" in said and b"maximisation, so the objective is negated" in path.read_bytes()
    value = omloc.solve(
        POINTS[:3], problem="huff", order=1, presolve=False, solver="clarabel"
    ).relaxation.value
    assert -READERS[suffix](path) == pytest.approx(value, rel=1e-4)
    assert "negated" not in CliRunner().invoke(main, line).stderr and b"negated" not in path.read_bytes()
