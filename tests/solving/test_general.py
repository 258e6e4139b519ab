"""The ordered median of rational functions, without demand points."""

import numpy as np
import pytest

import omloc
from tests.reference import assert_solves, brute_force

FUNCTIONS = ["(x1^2 + x2)/(1 + x1^2)", "(1 - x1*x2)/(2 + x2)", "(x1 - x2^2 + 1)/(3 + x1 + x2) + x1^2"]
LAMBDAS = {
    "1,-1,2": lambda a, b: [1, -1, 2],
    "0,1,0": lambda a, b: [0, 1, 0],
    "1,3,1": lambda a, b: [1, 3, 1],
    "1,1,0": lambda a, b: [1, 1, 0],
    "3,2,1": lambda a, b: [3, 2, 1],
    "0,1,1": lambda a, b: [0, 1, 1],
    "1 + x1^2, x2, 1": lambda a, b: [1 + a**2, b, 1],
}


def _objective(lambdas):
    def function(x):
        a, b = x[..., 0], x[..., 1]
        values = np.sort(
            [(a**2 + b) / (1 + a**2), (1 - a * b) / (2 + b), (a - b**2 + 1) / (3 + a + b) + a**2], axis=0
        )
        return sum(weight * value for weight, value in zip(LAMBDAS[lambdas](a, b), values[::-1], strict=True))

    return function


@pytest.mark.parametrize("lambdas", LAMBDAS)
def test_both_engines_reach_the_brute_force_optimum(lambdas):
    function = _objective(lambdas)
    reference, options = brute_force(function, [-1, -1], [1, 1]), {"function": FUNCTIONS, "lambda_": lambdas}
    assert_solves(omloc.solve(bounds="-1:1,-1:1", **options), function, reference)
    relaxed = omloc.solve(bounds="-1:1,-1:1", method="sdp", **options)
    assert reference - 1e-5 <= relaxed.relaxation.bound <= reference
    assert relaxed.objective == pytest.approx(reference, abs=1e-5)


def test_the_printed_assignment_variables_give_a_valid_bound_on_one_dense_clique():
    reference = brute_force(_objective("1,-1,2"), [-1, -1], [1, 1])
    result = omloc.solve(
        function=FUNCTIONS, lambda_="1,-1,2", bounds="-1:1,-1:1", method="sdp", formulation="paper"
    )
    assert result.relaxation.value - 1e-6 <= result.relaxation.bound <= reference
    assert result.objective == pytest.approx(reference, abs=1e-5)
    assert result.relaxation.blocks[55] == 1


def test_the_printed_assignment_hierarchy_converges():
    options = {"function": ["x1", "x1^2 - 0.5", "0.2 - x1"], "lambda_": "1,-1,2", "bounds": "-1:1"}
    reference = brute_force(
        lambda x: np.sort(np.concatenate([x, x**2 - 0.5, 0.2 - x], axis=-1)) @ [2, -1, 1], [-1], [1]
    )
    result = omloc.solve(method="sdp", formulation="paper", order=4, **options)
    assert reference - 1e-5 <= result.relaxation.bound <= reference


def test_all_four_minimisers_are_extracted():
    result = omloc.solve(
        function="(x1^2 - 1)^2 + (x2^2 - 1)^2 + 1", constraint="x1^2 + x2^2 <= 4", method="sdp", order=3
    )
    assert result.relaxation.flat and result.relaxation.rank == 4
    assert sorted(np.round(result.minimisers, 6).tolist()) == [[-1, -1], [-1, 1], [1, -1], [1, 1]]


@pytest.mark.parametrize("denominator", ["(x1 - 0.5)", "(x1 - 3)", "x1^2"])
def test_a_denominator_that_is_not_shown_positive_is_refused_by_name(denominator):
    with pytest.raises(omloc.InputError, match="cannot be shown positive") as refusal:
        omloc.solve(function=["1/(2 + x1)", f"x1/{denominator}"], bounds="0:1")
    assert denominator in str(refusal.value)


@pytest.mark.parametrize("method", ["direct", "sdp"])
def test_a_denominator_need_be_positive_on_the_region_only(method):
    result = omloc.solve(
        function="x1^2 + 1/x1^2", bounds="-1:3", constraint="x1^2 >= 0.25", method=method, tol=1e-6
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(2))


def test_an_unbounded_region_is_refused():
    with pytest.raises(omloc.InputError, match="cannot be shown bounded"):
        omloc.solve(function="x1*x2", constraint="x1 >= 0")
