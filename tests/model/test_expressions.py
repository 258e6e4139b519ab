import numpy as np
import pytest

from omloc.model.errors import InputError
from omloc.model.expressions.parser import coordinate_names, parse_rational, parse_relation

NAMES = coordinate_names(2)


@pytest.mark.parametrize(
    "text, value",
    [
        ("x1^2 - 2*x2**2", -14),
        ("-x1^2", -4),
        ("2 - -X2", 5),
        ("1e-1*x1/4/5", 0.01),
        ("(x1 + 1)/(x2 + 1) + 1/x1", 1.25),
        ("1/(1 + 1/x1)", 2 / 3),
        ("x1^-2 * x2^(2)", 2.25),
        ("x1^0", 1),
    ],
)
def test_values(text, value):
    assert parse_rational(text, NAMES)(np.array([2.0, 3.0])) == pytest.approx(value)


@pytest.mark.parametrize(
    "text, words",
    [
        ("__import__('os').getcwd() >= 0", "unknown name '__import__'"),
        ("x3 >= 0", "the variables are x1, x2"),
        ("2x1 >= 0", "expected an operator"),
        ("x1 > 0", "exactly one of"),
        ("0 <= x1 <= 1", "exactly one of"),
        ("x1^0.5 >= 0", "whole number"),
        ("1/x1 >= 0", "must be a polynomial"),
        ("x1/0 >= 0", "division by zero"),
        ("(x1 >= 0", "expected '\\)'"),
        ("x1 + >= 0", "at the end"),
        ("x1^17 >= 0", "degree 16"),
        ("(x1^9)^2 >= 0", "degree is above"),
        ("((9^16)^16)^16 >= x1", "too large"),
        ("(" * 33 + "x1" + ")" * 33 + " >= 0", "nested deeper"),
        ("x1 + " * 1000 + "1 >= 0", "longer than"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        parse_relation(text, NAMES)


def test_an_expansion_that_would_take_long_is_refused():
    names = coordinate_names(30)
    with pytest.raises(InputError, match="more than"):
        parse_rational(f"({'+'.join(names)})^12", names)


@pytest.mark.parametrize("width", [1, 1e-3])
def test_intervals_hold_the_values_and_the_slopes(width):
    function, random = (
        parse_rational("(x1^3 - 2*x1*x2 + 1)/(9 + x1 + x2^2) - x2^4*x1", NAMES),
        np.random.default_rng(0),
    )
    lower = random.uniform(-2, 1, (50, 2))
    inside = lower + width * random.random((100, 50, 2))
    for (low, high), values in (
        (function.interval(lower, lower + width), function(inside)),
        (function.slope_interval(1, lower, lower + width), function.gradient(inside)[..., 1]),
    ):
        assert ((low <= values) & (values <= high)).all() and (high - low).max() < 300 * width
    x, step = inside[0, 0], 1e-6 * np.eye(2)
    assert function.gradient(x) == pytest.approx((function(x + step) - function(x - step)) / 2e-6, rel=1e-6)
