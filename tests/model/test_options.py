import numpy as np
import pytest

import omloc
from omloc.model.numbers import count
from omloc.model.settings import Settings

POINTS = [[0, 0], [1, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize(
    "text, n, expected",
    [
        ("0.1n", 30, 3),
        (0.0, 5, 0),
        ("50%", 7, 4),
        ("n", 9, 9),
        ("0.07n", 100, 7),
        ("1/3n", 9, 3),
        (4, 9, 4),
        ("0.5*n", 3, 2),
    ],
)
def test_counts_round_up_exactly(text, n, expected):
    assert count(text, n, "k") == expected


@pytest.mark.parametrize(
    "points, options, words",
    [
        ([], {}, "no demand points"),
        ([[0, 0], [1, np.nan]], {}, "point 2 has the coordinate nan"),
        ([[0, 0], [1]], {}, "rows of equal length"),
        (POINTS, {"weights": [1, 1, -1, 1]}, "point 3 has the negative weight"),
        (POINTS, {"weights": [0] * 4}, "every weight is zero"),
        (POINTS, {"weights": [1, 2]}, "4 points but 2 weights"),
        (POINTS, {"problem": "kcentrum", "k": 5}, "between 1 and the 4 points"),
        (POINTS, {"problem": "kcentrum", "k": 0.5}, "0.5n or 50%"),
        (POINTS, {"problem": "kcentrum"}, "needs k"),
        (POINTS, {"problem": "trimmed", "k1": 2, "k2": 2}, "must be below 4"),
        (POINTS, {"k": 2}, "weber does not take k"),
        (POINTS, {"problem": "centre"}, "did you mean 'center'"),
        (POINTS, {"problm": "center"}, "did you mean 'problem'"),
        (POINTS, {"problem": "ordered", "lambda_": "1,2"}, "2 values, but there are 4"),
        (POINTS, {"norm": 0.5}, "at least 1"),
        (POINTS, {"bounds": "1:0,0:1"}, "reversed"),
        (POINTS, {"bounds": "0:1"}, "1 ranges, but there are 2"),
        (POINTS, {"ball": {"center": [0, 0], "radios": 1}}, "did you mean 'radius'"),
        (POINTS, {"tol": "nan"}, "tol must be a number"),
        (POINTS, {"method": "direct", "order": 2}, "builds no relaxation"),
        (POINTS, {"problem": "range", "bounds": "-1e200:1e200,0:1"}, "give closer bounds"),
        ([[0], [1e-200]], {"problem": "obnoxious"}, "overflows"),
        (None, {}, "needs demand points"),
    ],
)
def test_bad_input_gets_one_message_with_the_cause(points, options, words):
    with pytest.raises(omloc.InputError, match=words):
        omloc.solve(points, **options)


def test_options_have_one_meaning_under_each_spelling():
    flags = Settings.from_mapping(
        {"no-presolve": True, "lambda": "2,1", "time-limit": "1e2", "constraints": ["a"]}
    )
    assert flags == Settings(presolve=False, lambda_="2,1", time_limit=100, constraint=["a"])


def test_the_callers_arrays_are_left_alone():
    points, weights = np.asfortranarray(POINTS, dtype=float), np.array([1.0, 2, 3, 4])
    omloc.solve(points, weights=weights, problem="range")
    assert points.tolist() == POINTS and weights.tolist() == [1, 2, 3, 4]
