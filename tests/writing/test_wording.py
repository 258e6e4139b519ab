import pytest

from omloc.writing.aligned_text import Block, render
from omloc.writing.wording import coordinate, inert, safe_bound


@pytest.mark.parametrize(
    ("value", "spread", "text"),
    [
        (0.123456789, 1.0, "0.123457"),
        (1e7 + 0.123456789, 0.3, "10000000.1234568"),
        (0.123456789e-6, 0.3e-6, "1.234568e-07"),
        (123456789.4, 1e9, "123456789"),
        (-1e-12, 1.0, "0"),
        (0.1, 0.0, "0.1"),
    ],
)
def test_coordinates_keep_the_digits_that_matter(value, spread, text):
    assert coordinate(value, spread) == text


def test_a_printed_bound_is_still_a_bound():
    assert safe_bound(1.99999999999, upper=False) == "1.999999999"
    assert safe_bound(-1.00000000001, upper=False) == "-1.000000001"
    assert safe_bound(1.00000000001, upper=True) == "1.000000001"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1"])
def test_a_formula_is_made_text(text):
    assert inert(text) == "'" + text


def test_plain_cells_are_left_alone():
    assert [inert(text) for text in ("Mill", "-3", "a=b")] == ["Mill", "-3", "a=b"]


def test_markup_and_control_characters_are_shown_and_not_obeyed():
    text = render([Block("T", [("Nearest", "[red]x\x1b[31m\n\u202e")])])
    assert text == "T\n  Nearest  [red]x\\x1b[31m\\n\\u202e\n"


def test_wide_characters_keep_columns_aligned():
    text = render([Block("T", [("仓库", "1"), ("abcde", "22")], header=("g", "n"))])
    assert text.splitlines()[2:] == ["  仓库    1", "  abcde  22"]
