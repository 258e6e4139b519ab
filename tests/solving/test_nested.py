import json

import numpy as np
import pytest
from click.testing import CliRunner

import omloc
from omloc.cli import main
from tests.reference import assert_solves, brute_force, distances

POINTS = np.array([[0.0, 0.0], [1.0, 0.2], [0.3, 0.9]])
LEAST_OF_TWO = ["x1^2", {"lambda": [0, 1], "function": ["(x1 - 1)^2", "(x1 + 2)^2"]}]
SPEC = """
function: [x1^2, {lambda: [0, 1], function: [(x1 - 1)^2, (x1 + 2)^2]}]
lambda: [1, 0]
bounds: [[-3, 3]]
"""


def defined(entry, names):
    if not isinstance(entry, dict):
        return eval(str(entry).replace("^", "**"), {}, names) + 0 * names["x1"]
    values = np.sort([defined(each, names) for each in entry["function"]], axis=0)[::-1]
    return sum(defined(weight, names) * value for weight, value in zip(entry["lambda"], values, strict=True))


def _drawn(random, depth, leaf, weights):
    count = 2 + (depth == 1 and random.random() < 0.3)
    inner = [depth > 1 and (place == 0 or random.random() < 0.3) for place in range(count)]
    return {
        "function": [_drawn(random, depth - 1, leaf, weights) if nested else leaf() for nested in inner],
        "lambda": [str(weight) for weight in random.choice(weights, count, replace=False)],
    }


CASES = {
    "signed": (
        2,
        ["({a}*x1 - x2 + {b})^2", "{a}*x1*x2 + {b}*x1", "(x1 - {a})^2 + (x2 - {b})^2"],
        [-1, 0, 1, 2],
    ),
    "deep": (3, ["({a}*x1 - x2 + {b})^2", "(x1 - {a})^2 + (x2 - {b})^2"], [0, 1, 2]),
    "fractions": (2, ["(x1 - {a})/(2 + x2^2)", "(x1 - {a})^2 + {b}*x2"], [0, 1, 3]),
    "polynomial lambda": (2, ["{a}*x1 + {b}*x2", "(x1 - {a})^2"], ["x1", "1 + x2", 0, 1]),
    "distances": (2, ["u1 + {a}*x1", "u2 + {b}*x2", "u3^2 + {a}"], [-1, 0, 1, 2]),
}


@pytest.mark.parametrize("method, seed", [("direct", 0), ("direct", 1), ("sdp", 0)])
@pytest.mark.parametrize("case", CASES)
def test_nested_medians_agree_with_brute_force(case, method, seed):
    (depth, shapes, weights), random = CASES[case], np.random.default_rng(seed)

    def leaf():
        return random.choice(shapes).format(**{name: f"({random.uniform(-1, 1):.2f})" for name in "ab"})

    def function(x):
        u = np.moveaxis(distances(POINTS, x), -1, 0)
        return defined(median, {"x1": x[..., 0], "x2": x[..., 1], "u1": u[0], "u2": u[1], "u3": u[2]})

    median, points = _drawn(random, depth, leaf, weights), POINTS if case == "distances" else None
    options = {"function": median["function"], "lambda_": median["lambda"], "bounds": "-1:1,-1:1"}
    result = omloc.solve(points, method=method, tol=1e-7, threads=1, time_limit=60, **options)
    assert_solves(result, function, brute_force(function, [-1, -1], [1, 1]))
    assert (result.search is None, result.relaxation is None) == (method == "sdp", method == "direct")


@pytest.mark.parametrize("options", [{}, {"method": "sdp", "formulation": "paper", "order": 2}])
def test_the_larger_of_a_square_and_the_lesser_of_two(options):
    result = omloc.solve(function=LEAST_OF_TWO, lambda_=[1, 0], bounds="-3:3", **options)
    assert result.location == pytest.approx((0.5,)) and result.objective == pytest.approx(0.25)
    assert result.relaxation.bound <= 0.25
    assert result.parameters["function"][1] == {"lambda": ["0", "1"], "function": LEAST_OF_TWO[1]["function"]}


def test_from_a_spec_and_in_a_batch(tmp_path):
    (spec := tmp_path / "nested.yaml").write_text(SPEC)
    solved = CliRunner().invoke(main, ["solve", "--spec", str(spec), "--format", "json"])
    assert json.loads(solved.stdout)["objective"] == pytest.approx(0.25)
    for text in (
        SPEC,
        SPEC.replace("{lambda: [0, 1]", "{lambdas: [0, 1.0]"),
        SPEC.replace("[0, 1]", "[1, 0]"),
    ):
        spec.write_text(text + "method: direct\n")
        ran = CliRunner().invoke(main, ["batch", str(spec), "-o", str(tmp_path / "runs"), "--jobs", "1"])
        assert ran.exit_code == 0, ran.output
    stored = [json.loads(path.read_text()) for path in (tmp_path / "runs" / "jobs").glob("*.json")]
    assert sorted(job["result"]["objective"] for job in stored) == pytest.approx([0.25, 2.25])


def _circular():
    median = {"function": ["x1"]}
    median["function"].append(median)
    return median


@pytest.mark.parametrize(
    "entry, message",
    [
        ({"lambda": [1]}, "function 2: a nested ordered median needs the key function"),
        ({"function": ["x1"], "lamda": [1]}, "unknown key 'lamda'; did you mean 'lambda'"),
        ({"function": ["x1"], "functions": ["x1"]}, "given twice"),
        ({"function": ["x1", "x1"], "lambda": [1]}, "function 2: lambda has 1 values, but there are 2"),
        ({"function": []}, "between 1 and 200 functions"),
        ({"function": ["x1"] * 200}, "at most 200 functions"),
        ({"function": ["1/x1"]}, "cannot be shown positive"),
        (["x1", "x1^2"], "is a mapping with the keys lambda and function"),
        ("{function: [x1]}", "in a spec or from Python"),
        (_circular(), "nested 6 deep at most"),
    ],
)
def test_a_malformed_median_is_refused(entry, message):
    with pytest.raises(omloc.InputError, match=message):
        omloc.solve(function=["x1", entry], bounds="-1:1")


def test_a_term_summed_over_the_points_cannot_be_nested():
    with pytest.raises(omloc.InputError, match="summed over the points"):
        omloc.solve(POINTS, function=[{"function": ["w*u"]}])
