import random
import re

from omloc.writing.aligned_text import Block, render
from omloc.writing.wording import shortened
from omloc.writing.wrapping import cell_width, wrapped


def test_phrases_stay_whole():
    assert wrapped("east = 1.25, north = 2.5", 20) == ["east = 1.25,", "north = 2.5"]
    assert wrapped("box [0, 6] x [10, 80]", 18) == ["box [0, 6] x", "[10, 80]"]
    assert wrapped("mean 3 km, largest 45 km", 22) == ["mean 3 km, largest", "45 km"]


def test_any_text_fits_and_keeps_its_characters_and_numbers():
    rng = random.Random(0)
    parts = [
        " ",
        " ",
        "  ",
        "[",
        "]",
        " = ",
        "仓库",
        "word" * 9,
        "*-1.2345678901e-120*",
        "x",
        ", ",
        "(gap ",
        "%",
    ]
    for _ in range(300):
        text, room = "".join(rng.choices(parts, k=30)), rng.randint(20, 60)
        lines = wrapped(text, room)
        assert max(map(cell_width, lines)) <= room
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")
        assert sum(line.count("-1.2345678901e-120") for line in lines) == text.count("e-120")


def test_shortening_cuts_no_number():
    assert shortened("x1 + x2 <= 123456.75 + x3", 18) == "x1 + x2 <= ..."


def test_a_wide_table_goes_on_below_under_its_first_column():
    block = Block("T", [["a", "1" * 20, "2" * 20, "optimal"]], ["group", "x", "y", "Status"])
    assert [line.split() for line in render([block], width=45).splitlines()[1:]] == [
        ["group", "x"],
        ["a", "1" * 20],
        [],
        ["group", "y", "Status"],
        ["a", "2" * 20, "optimal"],
    ]
    assert re.sub(r"\x1b\[\d+m", "", render([block], colour=True)) == render([block])
