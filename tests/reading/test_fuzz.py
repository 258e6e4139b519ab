"""Damaged files give points or an InputError, and nothing else.

For a long run: python -m tests.reading.test_fuzz COUNT [FIRST_SEED]
"""

import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest

from omloc.model.errors import InputError
from omloc.reading.points import read_points, read_vector
from omloc.reading.read_options import ReadOptions
from omloc.reading.tables.numerals import COMMA, POINT, number, numbers
from tests.reading import test_delimited, test_forms, test_other_formats, test_refusals, test_rivals

TSP = test_other_formats.TSP
SEEDS = [
    content
    for content in (
        *test_delimited.SAME.values(),
        *(content for content, _ in test_delimited.NOTED.values()),
        *test_forms.SAME_TOWNS.values(),
        *(content for content, _ in (*test_rivals.RIVALS.values(), *test_refusals.BAD_ROWS.values())),
        *[test_forms.SOLOMON, test_other_formats.GEOJSON, "[(0, 0),\n(6, 8)]", "3\n1 2\n3 4\n5 6\n"] * 3,
        *[TSP, TSP.replace("EUC_2D", "GEO"), TSP.replace("EOF", "DEMAND_SECTION\n2 7\n1 0\nEOF")] * 5,
    )
    if isinstance(content, str)
]
PIECES = [
    *",;|\t \n\n\"'#%.-+()[]{}=:°$€eENSWxy0019²٣\0\r\x1a\xa0\ufeff",
    *("nan", "inf", "1e999", "-1e308", "1e308", "1e-999", "9" * 400, "1,234", "0,0", "null", "[]", "{}"),
    *("Total", "lat", "lon", "w", "x1", "mm", "POINT (1 2)", "sep=;", "EOF", "NODE_COORD_SECTION", "\n\n"),
]
OPTIONS = {
    "coords": [("1", "2"), ("2",), ("x", "y"), ("lat=2", "lon=3"), ("2.1", "2.2"), ("3", "1", "2")],
    "weight": ["none", "1", "3", "w", "2.1"],
    "label": ["1", "2", "2.2"],
    "group_by": ["1", "3"],
    "attraction": ["3", "w"],
    "delimiter": [",", ";", " ", "\t", "."],
    "decimal": [POINT, COMMA],
    "header": [True, False],
    "skip": [1, 2, 50],
    "metric": ["planar", "greatcircle"],
    "skip_bad_rows": [True] * 2,
}


def damaged(text, rng):
    for _ in range(rng.choice([0, 1, 1, 2, 3, 6])):
        parts = re.split(rng.choice([r"()", r"([,;\s])", r"(?<=\n)"]), text)
        i, j = rng.randrange(len(parts)), rng.randrange(len(parts))
        change = rng.randrange(7)
        if change == 0:
            parts[i], parts[j] = parts[j], parts[i]
        elif change == 1:
            parts = parts[:i] if rng.random() < 0.5 else parts[i:]
        elif change == 2:
            parts = [rng.choice(PIECES).join(text.split(parts[i] or ","))]
        else:
            parts[i] = ["", parts[i] * 2, rng.choice(PIECES), parts[i] + rng.choice(PIECES)][change - 3]
        text = "".join(parts)[:20_000]
    return text


def check(seed, path):
    """True if the file of this seed gave points."""
    rng = random.Random(seed)
    text = damaged(rng.choice(SEEDS), rng)
    path.write_bytes(text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace"))
    options = ReadOptions(**{key: rng.choice(known) for key, known in OPTIONS.items() if rng.random() < 0.07})
    cells = ["".join(rng.choices(PIECES, k=rng.randrange(5))) for _ in range(rng.randrange(1, 4))]
    with warnings.catch_warnings(action="error"):
        # In a column of decimal commas "9," is 9; alone it is a number and a separator.
        for mark in (POINT,) if any(re.search(r",(?!\d)", cell) for cell in cells) else (POINT, COMMA):
            one_by_one = np.array([number(cell, mark) for cell in cells], dtype=float)
            assert np.array_equal(numbers(cells, mark), one_by_one, equal_nan=True), cells
        try:
            if seed % 20 == 0:
                return np.isfinite(read_vector(path)[0]).all()
            demand = read_points(path, options).demand
        except InputError:
            return False
    assert np.isfinite(demand.points).all() and len(demand.names or demand.points) == len(demand.points)
    return True


@pytest.mark.parametrize("first", [0, 1000])
def test_damage_gives_points_or_a_message(tmp_path, first):
    read = [check(seed, tmp_path / "damaged") for seed in range(first, first + 300)]
    assert 0.2 < np.mean(read) < 0.8


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    given = crashes = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            try:
                given += check(seed, Path(folder) / "damaged")
            except Exception as error:
                crashes += 1
                print(f"seed {seed}: {error!r:.200}", flush=True)
    print(f"{count} files: {given} gave points, {count - given - crashes} a message, {crashes} a traceback")
    sys.exit(bool(crashes))
