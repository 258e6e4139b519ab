"""Everything about MOSEK that can be checked without a licence."""

import time

import numpy as np
import pytest

import omloc
from omloc.batch import worker
from omloc.batch.resources import Resources
from omloc.batch.task import Task
from omloc.conic import backends, clarabel_backend
from omloc.conic.safe_bound import safe_bound
from omloc.conic.solution import Stop
from omloc.conic.stacked import Stacked
from omloc.model.budget import Budget
from omloc.model.demand import Demand
from omloc.model.settings import Settings
from tests.conic.programs import RELAXATIONS, elliptope, relaxation
from tests.reference import FIVE, uniform

mosek = pytest.importorskip("mosek")
from omloc.conic import mosek_backend  # noqa: E402
from tests.conic.stand_in import CODE, STATUS, StandIn, put_solution  # noqa: E402
from tests.conic.tasks import solve_task  # noqa: E402

licensed = backends.mosek_licence_named()
POINTS = uniform(20, 2)


@pytest.fixture
def optimiser(monkeypatch):
    stand_in = StandIn()
    stand_in.install(monkeypatch)
    monkeypatch.setattr(backends, "mosek_licence_named", lambda: True)
    return stand_in


@pytest.mark.parametrize("name", RELAXATIONS)
def test_the_fusion_model_has_clarabels_value_and_its_solution_is_read_back(name):
    program = relaxation(name)
    stacked, reference = Stacked.of(program), clarabel_backend.solve(program, 1e-8, Budget())
    with mosek_backend.fusion_model(stacked) as model:
        task = model.getTask()
        value, found = solve_task(task)
        put_solution(task, STATUS.optimal, *found)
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


def test_without_a_licence_mosek_is_refused_and_auto_falls_back(optimiser):
    optimiser.error = mosek.Error(CODE.err_license_expired, "The license has expired.\nFeature: PTS")
    said = r"no working licence \(MSK_RES_ERR_LICENSE_EXPIRED, 1001: The license has expired. Feature: PTS\)"
    with pytest.raises(omloc.InputError, match=said):
        omloc.solve(uniform(5, 2), solver="mosek")
    result = omloc.solve(uniform(5, 2))
    assert result.relaxation.solver == "clarabel" and "no working licence" in result.notes[0]


@pytest.mark.parametrize("solver", ["auto", "mosek"])
def test_an_error_is_shown_in_moseks_words(optimiser, solver):
    optimiser.error = mosek.Error(CODE.err_space, "Out of space.")
    result = omloc.solve(uniform(5, 2), solver=solver)
    assert result.notes[0].startswith("mosek failed (MSK_RES_ERR_SPACE, 1051: Out of space)")


def test_a_good_answer_is_taken_and_its_token_goes_back(optimiser):
    result = omloc.solve(POINTS, method="sdp", tol=1e-5)
    assert (result.status, result.relaxation.solver, result.notes) == ("optimal", "mosek", ())
    assert (optimiser.solves, optimiser.tokens_held) == (1, 0)


@pytest.mark.parametrize("solver", ["auto", "mosek"])
def test_a_batch_takes_no_token_to_warm_up(optimiser, solver):
    before_the_job = []
    budget = Budget(progress=lambda _: before_the_job.append(optimiser.solves))
    task = Task(Demand(uniform(5, 2)), Settings(solver=solver), Resources())
    assert worker.answer(task, budget).outcome.status == "optimal"
    assert (before_the_job, optimiser.solves) == ([0], 1)


def test_only_a_named_mosek_queues_for_a_token_and_not_past_the_time_limit(optimiser):
    optimiser.busy_polls, stages = 3, []
    result = omloc.solve(uniform(5, 2))
    assert result.relaxation.solver == "clarabel" and "MSK_RES_ERR_LICENSE_MAX" in result.notes[0]
    assert omloc.solve(uniform(5, 2), solver="mosek", progress=stages.append).relaxation.stop == "converged"
    assert "waiting for a MOSEK licence token" in [progress.stage for progress in stages]
    optimiser.busy_polls = np.inf
    assert backends.solve_with(["mosek"], elliptope(), 1e-8, Budget(0.05), print)[1].stop == Stop.LIMIT


POOR_ENDINGS = {
    "unknown": {"status": STATUS.unknown, "ending": CODE.trm_stall, "spoil": 0.0, "stretch": 1e6},
    "primal ill-posed": {"status": STATUS.prim_illposed_cer, "spoil": 0.0, "stretch": 1e-3},
    "dual ill-posed": {"status": STATUS.dual_illposed_cer, "spoil": 1e3, "stretch": 0.0},
    "a false certificate": {"status": STATUS.dual_infeas_cer, "spoil": 0.5},
    "only nearly optimal": {"spoil": 1 - 1e-5},
    "not a number": {"status": STATUS.unknown, "spoil": np.nan, "stretch": np.nan},
}


@pytest.mark.parametrize("ending", POOR_ENDINGS)
def test_a_licence_never_makes_an_answer_worse(optimiser, monkeypatch, ending):
    vars(optimiser).update(POOR_ENDINGS[ending])
    result = omloc.solve(POINTS, method="sdp")
    monkeypatch.setattr(backends, "mosek_licence_named", lambda: False)
    free = omloc.solve(POINTS, method="sdp")
    assert result.status == free.status == "optimal" and result.lower_bound >= free.lower_bound
    assert result.notes[0].startswith("mosek f") and result.notes[0].endswith("; using clarabel")


@pytest.mark.parametrize("ending", ["unknown", "primal ill-posed", "dual ill-posed"])
def test_a_ray_is_not_read_as_moments(optimiser, ending):
    vars(optimiser).update(POOR_ENDINGS[ending])
    notes = []
    solution = backends.solve_with(["mosek"], elliptope(), 1e-8, Budget(), notes.append)[1]
    assert (solution.stop, solution.value, solution.shared) == (Stop.FAILED, None, None)
    assert "solution status" in notes[0] and ("MSK_RES_TRM_STALL" in notes[0]) == (ending == "unknown")


def test_a_stall_next_to_the_optimum_is_kept(optimiser):
    optimiser.status, optimiser.ending = STATUS.unknown, CODE.trm_stall
    name, solution = backends.solve_with(["mosek", "clarabel"], elliptope(), 1e-6, Budget(), print)
    assert (name, solution.stop, solution.value) == ("mosek", Stop.STALLED, pytest.approx(-1.5))


def test_it_tells_of_each_iteration_and_begins_none_that_would_overrun(optimiser):
    stages = []
    budget = Budget(3500, progress=stages.append)
    optimiser.iterations, optimiser.step = 9, lambda: setattr(budget, "started", budget.started - 1000)
    solution = backends.solve_with(["mosek", "clarabel"], elliptope(), 1e-8, budget, print)[1]
    assert (solution.stop, budget.spent) == (Stop.LIMIT, False)
    assert [(p.stage, p.steps, p.gap) for p in stages] == [
        ("mosek", step, pytest.approx(0.1**step)) for step in range(4)
    ]


def test_a_result_that_comes_slightly_late_is_kept(optimiser):
    budget = Budget(600)

    def finish():
        budget.started -= 600
        time.sleep(0.8)

    optimiser.finish = finish
    solution = backends.solve_with(["mosek"], elliptope(), 1e-8, budget, print)[1]
    assert safe_bound(elliptope(), solution.duals) == pytest.approx(-1.5)


@pytest.mark.skipif(not licensed, reason="no MOSEK licence")
@pytest.mark.parametrize("name", FIVE)
def test_a_real_mosek_solve(name):
    result = omloc.solve(uniform(20, 2), **FIVE[name])
    assert result.relaxation.solver == "mosek" and result.relaxation.eps_obj <= 1e-6
    assert np.isclose(result.relaxation.bound, result.objective, rtol=1e-6)


def test_a_named_solver_gets_every_box_of_a_split_relaxation(optimiser):
    options = {"problem": "trimmed", "k1": 2, "k2": 2, "tol": 1e-2, "threads": 1}
    result = omloc.solve(POINTS[:8], method="sdp", solver="mosek", **options)
    assert result.status == "optimal" and optimiser.solves > result.relaxation.tree.boxes > 0
    assert result.bound <= omloc.solve(POINTS[:8], method="direct", **options).objective
