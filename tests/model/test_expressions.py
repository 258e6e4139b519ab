from fractions import Fraction

import numpy as np
import pytest

import omloc
from omloc.model.errors import InputError
from omloc.model.expressions.enclosure import Enclosure, ranges
from omloc.model.expressions.expansion import expanded, fractions
from omloc.model.expressions.parser import coordinate_names, parse_rational, parse_relation
from omloc.model.expressions.tape import Tape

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
    function = parse_rational(text, NAMES)
    assert Tape([function])(np.array([2.0, 3.0])) == pytest.approx([value])
    assert function.at([Fraction(2), Fraction(3)]) == pytest.approx(value)


@pytest.mark.parametrize(
    "text, words",
    [
        ("__import__('os').getcwd() >= 0", "unknown name '__import__'"),
        ("x3 >= 0", "the variables are x1, x2"),
        ("2x1 >= 0", "expected an operator"),
        ("2x1 >= 0", "\\* is missing, as in '2\\*x1'"),
        ("(1 + (x1 + 1)(x2 + 1)) >= 0", "\\* is missing"),
        ("x1x2 >= 0", "\\* is missing, as in 'x1\\*x2'"),
        ("x^2 + x2 >= 0", "write x1"),
        ("x1 + 3Y >= 0", "\\* is missing after '3', and unknown name 'Y'; write x2"),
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
        ("x1 + " * 5000 + "1 >= 0", "longer than"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        parse_relation(text, NAMES)


def test_an_expansion_that_would_take_long_is_refused_where_it_is_needed():
    options = {"function": f"({'+'.join(coordinate_names(30))})^12", "bounds": [(1, 2)] * 30}
    with pytest.raises(InputError, match="more than"):
        omloc.solve(method="sdp", **options)
    assert omloc.solve(**options).objective == 30**12


FUNCTIONS = [
    "(x1^3 - 2*x1*x2 + 1)/(9 + x1 + x2^2) - x2^4*x1",
    "(x1 - 0.3)^7 - (x1 + x2)^5 + 3*x1*x1*x2",
    "-1/(0.1 + (x1 - x2)^2)^2 + 1/(1 + 1/(1 + x1^2))",
    "(x1*x2 - 1)*(x1^2 - x2)*(x2 + 0.5)^3",
    "7",
]


@pytest.mark.parametrize("width", [2, 1e-3, 1e-15, 0])
def test_ranges_and_affine_bounds_hold_the_exact_values(width):
    functions, random = [parse_rational(text, NAMES) for text in FUNCTIONS], np.random.default_rng(0)
    tape, lower = Tape(functions), random.uniform(-2, 1, (12, 2))
    upper, at = lower + width, lower + width * random.random((12, 2))
    (low, high), enclosure = ranges(tape, lower, upper), Enclosure(tape, lower, upper)
    for share in [(0, 0), (0, 1), (1, 0), (1, 1), *random.random((6, 2))]:
        for box, y in enumerate(lower + width * np.array(share)):
            exact = np.array([function.at(list(map(Fraction, y))) for function in functions])
            assert (low[box] <= exact).all() and (exact <= high[box]).all()
            for sign in (1, -1):
                values, slopes = enclosure.below(at, sign=sign)
                gaps = sign * exact - (values[box] + slopes[box] @ (y - at[box]))
                assert (gaps >= 0).all() and (width > 1 or gaps.max() < 1e4 * width**2 + 1e-9)


def test_slopes_and_noise_agree_with_exact_arithmetic():
    functions, step = [parse_rational(text, NAMES) for text in FUNCTIONS], Fraction(1, 10**30)
    for x in np.random.default_rng(0).uniform(-2, 1, (10, 2)):
        reading, (a, b) = Tape(functions).read(x), map(Fraction, x)
        for f, value, slope, noise in zip(
            functions, reading.values, reading.slopes, reading.noise, strict=True
        ):
            assert abs(f.at([a, b]) - Fraction(value)) <= noise < 1e-10
            differences = [float((f.at(y) - f.at([a, b])) / step) for y in ([a + step, b], [a, b + step])]
            assert slope == pytest.approx(differences, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("text", FUNCTIONS)
def test_fractions_and_their_expansions_are_the_function(text):
    function, x = parse_rational(text, NAMES), [Fraction(2, 7), Fraction(-5, 3)]
    parts = [[expanded(part).expression().at(x) for part in pair] for pair in fractions(function).items()]
    assert sum(top / bottom for bottom, top in parts) == function.at(x)
