"""Everything about MOSEK that can be checked without a licence."""

import numpy as np
import pytest

import omloc
from omloc.conic import backends, clarabel_backend
from omloc.conic.safe_bound import safe_bound
from omloc.conic.solution import Stop
from omloc.conic.stacked import Stacked
from omloc.model.budget import Budget
from tests.conic.programs import RELAXATIONS, elliptope, relaxation
from tests.reference import FIVE, uniform

mosek = pytest.importorskip("mosek")
from omloc.conic import mosek_backend  # noqa: E402
from tests.conic.tasks import solve_task  # noqa: E402

licensed = backends.mosek_licence_named()


@pytest.mark.parametrize("name", RELAXATIONS)
def test_the_fusion_model_has_clarabels_value_and_its_solution_is_read_back(name):
    program = relaxation(name)
    stacked, reference = Stacked.of(program), clarabel_backend.solve(program, 1e-8, Budget())
    with mosek_backend.fusion_model(stacked) as model:
        task = model.getTask()
        value, (scalars, duals, matrices) = solve_task(task)
        task.putxx(mosek.soltype.itr, scalars)
        task.puty(mosek.soltype.itr, duals)
        for index, matrix in enumerate(matrices):
            task.putbarxj(mosek.soltype.itr, index, matrix)
        solution = mosek_backend.read_solution(task, stacked)
    expected = pytest.approx(reference.value, rel=1e-5, abs=1e-5)
    assert value == expected and solution.value == expected
    assert safe_bound(program, solution.duals) == pytest.approx(reference.value, rel=1e-4, abs=1e-4)


def test_time_limit_and_threads_reach_the_task_and_a_missing_solution_is_no_answer():
    stacked = Stacked.of(elliptope())
    with mosek_backend.fusion_model(stacked) as model:
        mosek_backend.configure(model, 1e-9, Budget(time_limit=500, threads=3))
        task = model.getTask()
        assert task.getintparam(mosek.iparam.num_threads) == 3
        assert 400 < task.getdouparam(mosek.dparam.optimizer_max_time) <= 500
        assert mosek_backend.read_solution(task, stacked, out_of_time=True).stop == Stop.LIMIT
        assert mosek_backend.read_solution(task, stacked).stop == Stop.FAILED


@pytest.mark.skipif(licensed, reason="there is a MOSEK licence")
def test_without_a_licence_mosek_is_refused_and_auto_falls_back(monkeypatch):
    with pytest.raises(omloc.InputError, match="no working licence"):
        omloc.solve(uniform(5, 2), solver="mosek")
    monkeypatch.setattr(backends, "mosek_licence_named", lambda: True)
    result = omloc.solve(uniform(5, 2))
    assert result.relaxation.solver == "clarabel" and "no working licence" in result.notes[0]


@pytest.mark.skipif(not licensed, reason="no MOSEK licence")
@pytest.mark.parametrize("name", FIVE)
def test_a_real_mosek_solve(name):
    result = omloc.solve(uniform(20, 2), **FIVE[name])
    assert result.relaxation.solver == "mosek" and result.relaxation.eps_obj <= 1e-6
    assert np.isclose(result.relaxation.bound, result.objective, rtol=1e-6)
