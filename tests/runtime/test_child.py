from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from omloc.conic import backends
from omloc.model.budget import Budget
from omloc.runtime.child import Child
from tests.runtime import calls


def test_a_child_from_start_to_death(monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    with ThreadPoolExecutor(1) as starter:  # The child outlives the thread that asked for it.
        child = starter.submit(Child, calls.__name__, 3).result()
    with closing(child):
        loaded_first, stdin_is_empty, environment = child.call(calls.surroundings, budget=Budget(), grace=0)
        assert loaded_first and stdin_is_empty
        assert "MALLOC_TRIM_THRESHOLD_" not in environment and environment["OPENBLAS_NUM_THREADS"] == "3"

        budget = Budget(progress=lambda _: setattr(budget, "interrupted", True))
        assert child.call(calls.until_spent, budget=budget, grace=60) == "best so far"
        assert child.submit(calls.until_spent, budget=Budget(0.05)).result(60) == "best so far"
        with pytest.raises(KeyError, match="no"):
            child.call(calls.refuse, "no", budget=Budget(), grace=0)
        for _ in range(2):
            with pytest.raises(ChildProcessError, match="exit code 7: last words"):
                child.submit(calls.die, budget=Budget()).result(60)


def test_a_solvers_traceback_does_not_reach_standard_error(monkeypatch, capfd):
    monkeypatch.setattr(backends, "_dense_entries", lambda _: 10**9)
    monkeypatch.setitem(backends.BACKENDS, "clarabel", "no_such_solver")
    notes = []
    assert backends.solve_with(["clarabel"], None, 1e-8, Budget(), notes.append)[1].stop == "failed"
    assert capfd.readouterr().err == "" and "No module named 'no_such_solver'" in notes[0]


def test_a_child_that_ctrl_c_ends_as_it_starts_is_no_failure(monkeypatch):
    def ended(*_):
        raise ChildProcessError("KeyboardInterrupt")

    monkeypatch.setattr(backends, "_dense_entries", lambda _: 10**9)
    monkeypatch.setattr(backends, "_in_child", ended)
    assert (
        backends.solve_with(["clarabel"], None, 1e-8, Budget(interrupted=True), pytest.fail)[1].stop
        == "limit"
    )
