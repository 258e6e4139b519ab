import json
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from omloc.cli import groups, spare_cores
from omloc.model.result import Status

LINE = "solve many.csv --group-by zone --format json"
COUNT = 20


@pytest.fixture(autouse=True)
def many(folder):
    points = np.random.default_rng(1).random((COUNT * 4, 2))
    Path("many.csv").write_text(
        "zone,x,y\n" + "".join(f"z{i // 4},{x},{y}\n" for i, (x, y) in enumerate(points))
    )


def answers(result):
    return [(each["group"], each["location"], each["gap"]) for each in json.loads(result.stdout)["groups"]]


@pytest.fixture
def waiting(monkeypatch):
    """Starts a child at once, and makes the third solve wait for it. `then` may change that result."""
    monkeypatch.setattr(spare_cores, "_SECONDS_TO_JUDGE", 0)
    monkeypatch.setattr(spare_cores, "_SECONDS_PER_CHILD", 1e-9)
    made, calls, solve = [], [], groups.solve_demand
    monkeypatch.setattr(
        groups, "SpareCores", lambda *given: made.append(spare_cores.SpareCores(*given)) or made[-1]
    )

    def install(until, then=lambda result: result):
        def slow(*given):
            calls.append(given)
            deadline = time.monotonic() + 60
            while len(calls) == 3 and not until(made[-1]) and time.monotonic() < deadline:
                time.sleep(0.02)
            return then(solve(*given)) if len(calls) == 3 else solve(*given)

        monkeypatch.setattr(groups, "solve_demand", slow)
        return calls

    return install


def all_done(spare):
    return len(spare.results) == COUNT - 3


@pytest.mark.parametrize("flags", ["", "--time-limit 1000"])
def test_a_child_gives_the_same_answers_in_the_same_order(omloc, waiting, flags):
    alone = answers(omloc(f"{LINE} --method direct --threads 1"))
    calls = waiting(all_done)
    assert answers(omloc(f"{LINE} --method direct --threads 2 {flags}")) == alone
    assert len(calls) == 3


def test_a_child_that_dies_costs_no_answer(omloc, waiting):
    calls = waiting(lambda spare: spare.close() or True)
    assert len(answers(omloc(f"{LINE} --method direct --threads 2"))) == len(calls) == COUNT


def test_an_interrupt_keeps_what_the_child_has_solved(omloc, waiting):
    waiting(all_done, lambda result: replace(result, status=Status.LIMIT, warnings=("interrupted",)))
    result = omloc(f"{LINE} --method direct --threads 2", exit_code=4)
    assert [name for name, *_ in answers(result)] == [f"z{i}" for i in range(COUNT)]


@pytest.mark.parametrize(
    ("most", "flags", "relaxed"), [(20, "", True), (19, "", False), (19, "--order 1", True)]
)
def test_many_groups_get_no_second_opinion_unless_asked(omloc, monkeypatch, most, flags, relaxed):
    monkeypatch.setattr(groups, "MOST_CONFIRMED", most)
    for each in json.loads(omloc(f"{LINE} --threads 1 {flags}").stdout)["groups"]:
        assert each["status"] == "optimal" and (each["relaxation"] is not None) == relaxed
        assert any("groups are many" in note for note in each["notes"]) != relaxed
