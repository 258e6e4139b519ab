"""The library's keywords, as a type checker sees them."""

import re
from dataclasses import fields
from pathlib import Path

from mypy import api as mypy

from omloc.api import _Keywords
from omloc.model.option import declared
from omloc.model.settings import Settings

FLAGS = ["--config-file=", "--follow-imports=silent", "--cache-dir=.mypy_cache/keywords"]
PROGRAM = """import numpy as np
import omloc
points = np.zeros((3, 2))
gap: float | None = omloc.solve(points, problem="kcentrum", k="0.5n", tol=1e-6, progress=print).gap
omloc.solve(points=points, weights=[1, 2, 3], lambda_=np.ones(3), norm=1.5, bounds=[(0, 1), (None, 2)])
omloc.solve(function=["x1^2"], constraints="x1 >= 1", ball={"center": [0], "radius": 2}, bounds=["0:1"])
omloc.relax(points, order=2, presolve=False).rows
omloc.evaluate(points, at=(0, 0), time_limit=3).excess
roundness: float = omloc.fit(points, criterion="zone", polar=True, tol=1e-6).form_error
omloc.fit(points, bounds="0:1")  # wrong
omloc.solve(points, problm="center")  # wrong
omloc.relax(points, order=[2])  # wrong
omloc.evaluate(points, att=(0, 0))  # wrong
omloc.solve(points).locaton  # wrong
"""


def test_mypy_accepts_right_keywords_and_rejects_wrong_ones(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[1])
    report = mypy.run([*FLAGS, "-c", PROGRAM])[0]
    wrong = [i for i, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")]
    assert [int(i) for i in re.findall(r"<string>:(\d+): error", report)] == wrong, report
    assert 'Unexpected keyword argument "problm"' in report


def test_every_spelling_is_a_typed_keyword():
    aliases = {alias for option in declared(Settings).values() for alias in option.aliases}
    assert aliases and aliases <= {item.name for item in fields(_Keywords)}
