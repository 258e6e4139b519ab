"""What the command says, in which words, and when."""

from dataclasses import replace
from pathlib import Path

import pytest

from omloc.cli import groups, request
from omloc.model.named_problems import PROBLEMS


@pytest.mark.parametrize("command", ["solve", "evaluate", "relax"])
def test_the_help_gives_each_problem_one_line(omloc, command):
    lines = [line.split(None, 1) for line in omloc(f"{command} --help").stdout.splitlines()]
    assert [name for name, entry in PROBLEMS.items() if [name, entry.help] not in lines] == []


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("median 1-median p-median Minisum geometric_median webber", "did you mean 'weber'?"),
        ("minimax min-max minimaxx centre pcenter", "did you mean 'center'?"),
        ("roundness minimum-zone sphericity", "did you mean 'range'?"),
        ("gravity gravity-model", "'huff'"),
        ("gravity centre-of-gravity barycenter", "did you mean 'centroid'?"),
        ("k-centrum k_centrum", "did you mean 'kcentrum'?"),
        ("least-squares", "did you mean 'variance'?"),
        ("maximin max-min", "'ordered' with lambda 0,...,0,-1"),
        ("xyz", "choose from weber, center"),
    ],
)
def test_known_words_lead_to_the_right_name(omloc, words, advice):
    for word in words.split():
        assert advice in omloc(f"solve square.csv --problem {word}", exit_code=2).stderr, word


def test_a_spec_gets_the_same_advice(omloc):
    Path("a.yaml").write_text("points: square.csv\nproblem: Median\n")
    assert (
        "line 2: unknown problem 'Median'; did you mean 'weber'?" in omloc("solve a.yaml", exit_code=2).stderr
    )


@pytest.fixture
def doubtful(monkeypatch):
    load = request.load_inputs

    def load_with_remarks(*given, **more):
        job = load(*given, **more)
        return replace(job, demand=replace(job.demand, notes=("a guess",), warnings=("a doubt",)))

    monkeypatch.setattr(request, "load_inputs", load_with_remarks)


@pytest.mark.parametrize(
    "line",
    ["solve square.csv", "solve zones.csv --group-by zone", "evaluate line.csv --at 1", "relax line.csv"],
)
def test_remarks_from_reading_are_told_once(omloc, doubtful, line):
    assert omloc(line).stderr == "note: a guess\nwarning: a doubt\n"


def test_remarks_from_reading_come_before_the_solve(omloc, doubtful, monkeypatch):
    def interrupt(*given):
        raise KeyboardInterrupt

    monkeypatch.setattr(groups, "solve_demand", interrupt)
    told = omloc("solve square.csv", exit_code=4).stderr
    assert told.splitlines() == ["note: a guess", "warning: a doubt", "error: interrupted"]
