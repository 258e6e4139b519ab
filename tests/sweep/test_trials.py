"""The cases are what they claim to be, and what goes wrong in one is reported."""

import random
import re

import numpy as np
import pytest
from click.testing import CliRunner

import omloc
from tests.sweep import trial
from tests.sweep.__main__ import main
from tests.sweep.case import Fault
from tests.sweep.drawing.fences import draw_border, draw_territory
from tests.sweep.drawing.scene import draw_points, draw_scene
from tests.sweep.oracle.two_ways import exactly


def test_planted_points_are_in_their_regions_and_curves_are_met_exactly():
    curves = 0
    for seed in range(300):
        rng = random.Random(seed)
        scene = draw_scene(rng)
        territory = (
            draw_territory(rng, scene, draw_points(rng, scene)) if seed % 4 else draw_border(rng, scene)
        )
        assert territory.empty or territory.holds(exactly(territory.planted)).all(), seed
        for condition in (condition for condition in territory.conditions if condition.onto):
            curves += 1
            assert condition.holds(condition.onto(exactly([scene.place(rng)]))).all(), seed
    assert curves > 20


def test_the_cases_are_seeded_and_reach_the_hard_inputs():
    cases = [(kind, number) for kind, number in trial.schedule(500) if kind != "parser"]
    calls = [str(trial.draw(0, *case)) for case in cases]
    assert calls[:40] == [str(trial.draw(0, *case)) for case in cases[:40]]
    assert calls[0] != str(trial.draw(1, *cases[0]))
    for wanted in (r"\^16", r"e-17\*", r"e\+17\*", " == ", "forbidden", "greatcircle", "'sdp'", "'inf'"):
        assert any(re.search(wanted, call) for call in calls), wanted


def test_any_text_gives_a_value_or_an_input_error():
    trials = [trial.run(0, kind, number, time_limit=5) for kind, number in trial.schedule(250, ["parser"])]
    crashed = [done for done in trials if done.ending == "failed"]
    assert not crashed, "\n\n".join(trial.describe(0, done) for done in crashed)
    assert {"refused", "optimal"} <= {done.ending for done in trials}


def _refusing(*_, **__):
    raise omloc.InputError("not this one")


def _warning(*_, **__):
    np.ones(1) / np.zeros(1)
    _refusing()


def _crashing(*_, **__):
    raise ValueError("not an InputError")


@pytest.mark.parametrize(
    ("solve", "fault"), [(_refusing, None), (_warning, Fault.WARNING), (_crashing, Fault.TRACEBACK)]
)
def test_the_command_tallies_faults_and_prints_their_calls(monkeypatch, solve, fault):
    monkeypatch.setattr(omloc, "solve", solve)
    ran = CliRunner().invoke(main, ["--count", "3", "--kind", "general", "--seed", "7"])
    assert ran.exit_code == (fault is not None)
    for kind in Fault:
        assert re.search(rf"^{kind} +{3 * (kind is fault)} ", ran.output, re.MULTILINE)
    assert ("--seed 7 --kind general --case 2" in ran.output) == (fault is not None)
    assert ran.output.count("omloc.solve(None, ") == 3 * (fault is not None)
