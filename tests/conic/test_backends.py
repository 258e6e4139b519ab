import os
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import omloc
from omloc.conic import backends
from omloc.conic.safe_bound import safe_bound
from omloc.conic.solution import Duals, FamilyDuals, Solution, Stop
from omloc.model.budget import Budget
from tests.conic.programs import RELAXATIONS, elliptope, relaxation
from tests.reference import FIVE, uniform
from tests.relaxation.plans import plan_of

needs_licence = pytest.mark.skipif(not backends.mosek_licence_named(), reason="no MOSEK licence")
SOLVERS = ["clarabel", "arrow", pytest.param("mosek", marks=needs_licence)]


def solve(solver, program, threads=1):
    return import_module(backends.BACKENDS[solver]).solve(program, 1e-8, Budget(threads=threads))


@cache
def clarabel_solution(name):
    return solve("clarabel", relaxation(name))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_program_with_a_known_optimum(solver):
    solution = solve(solver, elliptope())
    assert solution.stop == Stop.CONVERGED
    assert solution.shared == pytest.approx([-0.5] * 3, abs=1e-4)
    assert -1.5 - 1e-7 <= safe_bound(elliptope(), solution.duals) <= -1.5


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_empty_program_is_proved_empty(solver):
    program = elliptope(least_first=1.5)
    solution = solve(solver, program)
    assert (solution.stop, safe_bound(program, solution.duals)) == (Stop.INFEASIBLE, np.inf)


@pytest.mark.parametrize("name", RELAXATIONS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_relaxations_are_solved_alike_and_certified(solver, name):
    program, reference = relaxation(name), clarabel_solution(name)
    solution = reference if solver == "clarabel" else solve(solver, program)
    assert solution.value == pytest.approx(reference.value, rel=1e-5, abs=1e-5)
    assert safe_bound(program, solution.duals) == pytest.approx(solution.value, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("noise", [1e-8, 1e-4, 1, 1e4, np.nan])
@pytest.mark.parametrize("name", ["weber, order 1", "shared equalities", "alternatives"])
def test_the_safe_bound_holds_whatever_the_duals(name, noise):
    program, solution, random = relaxation(name), solve("arrow", relaxation(name)), np.random.default_rng(0)

    def shaken(array):
        return array * (1 + noise * random.random()) + noise * random.standard_normal(array.shape)

    for _ in range(5):
        parts = [
            FamilyDuals(tuple(map(shaken, f.blocks)), shaken(f.equalities)) for f in solution.duals.families
        ]
        bound = safe_bound(program, Duals(tuple(parts), shaken(solution.duals.coupling)))
        assert -np.inf < bound <= solution.value + 1e-8


def test_arrow_gives_the_same_answer_on_several_threads():
    program = plan_of(uniform(250, 2), order=2, **FIVE["kcentrum"]).stated.program
    assert solve("arrow", program, threads=3).value == pytest.approx(solve("arrow", program).value, rel=1e-9)


def test_a_large_program_goes_to_clarabel_in_a_child_process_that_can_be_ended(monkeypatch):
    monkeypatch.setattr(backends, "_MOST_IN_PROCESS", 0)
    program, stages = relaxation("kcentrum, order 1"), []
    solution = backends.solve_with(["clarabel"], program, 1e-8, Budget(progress=stages.append), print)[1]
    assert solution.value == pytest.approx(clarabel_solution("kcentrum, order 1").value, rel=1e-9) and stages
    assert (
        backends.solve_with(["clarabel"], program, 1e-8, Budget(interrupted=True), print)[1].stop
        == Stop.LIMIT
    )


def test_auto_picks_by_size_and_falls_back_to_clarabel(monkeypatch):
    monkeypatch.setattr(backends, "mosek_licence_named", lambda: False)
    assert omloc.solve(uniform(100, 2)).relaxation.solver == "clarabel"
    assert omloc.solve(uniform(30, 2), order=2, **FIVE["kcentrum"]).relaxation.solver == "arrow"
    monkeypatch.setattr("omloc.conic.arrow.method.solve", lambda *_: Solution(Stop.FAILED))
    result = omloc.solve(uniform(10, 2), method="sdp", order=2, tol=1e-6)
    assert (result.status, result.relaxation.solver) == ("optimal", "clarabel")
    assert result.notes == ("arrow failed numerically; using clarabel",)


def test_a_shared_system_too_large_for_arrow_goes_to_clarabel(monkeypatch):
    monkeypatch.setattr(backends, "mosek_licence_named", lambda: False)
    shapes = plan_of(uniform(30, 2), order=2, **FIVE["kcentrum"]).shapes
    assert backends.candidates("auto", [replace(shape, shared=10_000) for shape in shapes]) == ["clarabel"]


def test_a_solver_that_claims_too_much_is_not_believed(monkeypatch):
    monkeypatch.setattr(
        "omloc.conic.clarabel_backend.solve",
        lambda p, *_: Solution(Stop.CONVERGED, 1, 1e9, np.zeros(p.shared)),
    )
    result = omloc.solve(uniform(10, 2), method="sdp", solver="clarabel")
    assert result.status == "bounded" and result.lower_bound < result.objective * 0.9


def test_arrow_keeps_its_kernels_in_the_users_cache_on_a_read_only_install(tmp_path):
    package = shutil.copytree(
        Path(omloc.__file__).parent, tmp_path / "omloc", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in the cache folder's place stops even root from writing there.
    (package / "conic" / "arrow" / "__pycache__").touch()
    script = (
        "from omloc.conic.arrow import kernels, lanes; values = lanes.packs(1, 1);"
        "kernels.advance(values, values.__iadd__(1), 2.0, 0, 1); print(kernels.__file__, values.sum())"
    )
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    environment |= {
        "HOME": str(tmp_path),
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "PYTHONPATH": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment, cwd=tmp_path
    )
    assert done.stdout.split() == [str(package / "conic" / "arrow" / "kernels.py"), "24.0"]
    assert [path for path in tmp_path.rglob("*.nbc") if package not in path.parents]
