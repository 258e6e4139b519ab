import datetime
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from omloc.reading.points import read_points
from omloc.reading.read_options import ReadOptions

HEADER, ROWS = ["name", "x", "y", "weight"], [["Café", 1234.5, 2.125, 3], ["Mill", 4, 5, 6]]
NOTES = [["Read me"], ["Made in", 2024]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def edited(content, change):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return buffer.getvalue()


FORMS = {
    "plain": {"A": [HEADER, *ROWS]},
    "numbers as text": {"A": [HEADER, *[list(map(str, row)) for row in ROWS]]},
    "decimal commas as text": {"A": [HEADER, ["Café", "1.234,5", "2,125", 3], ROWS[1]]},
    "title and empty rows": {"A": [["Sales"], [], HEADER, ROWS[0], [], ROWS[1]]},
    "margins": {"A": [[], *[[None, *row] for row in (HEADER, *ROWS)]]},
    "units": {"A": [HEADER, [None, "m", "m", "kg"], *ROWS]},
    "totals": {"A": [HEADER, *ROWS, ["Total", None, None, 9]]},
    "footer": {"A": [HEADER, *ROWS, [], ["Source: survey"]]},
    "a remark beside": {"A": [HEADER, [*ROWS[0], None, "check"], ROWS[1]]},
    "dates": {"A": [[*HEADER, "day"], *[[*row, datetime.date(2024, 3, 1)] for row in ROWS]]},
    "notes first": {"Notes": NOTES, "A": [HEADER, *ROWS]},
    "notes last": {"A": [HEADER, *ROWS], "Notes": NOTES, "Empty": []},
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_reads_like_the_plain_sheet(read, form):
    demand = read(workbook(**FORMS[form]))
    assert demand.points.tolist() == [[1234.5, 2.125], [4, 5]]
    assert (demand.weights.tolist(), demand.names) == ([3, 6], ("Café", "Mill"))


def test_a_wrong_stated_size_loses_no_row(read):
    content = edited(workbook(A=[HEADER, *ROWS]), lambda xml: re.sub(rb'ref="A1:D3"', b'ref="A1:B2"', xml))
    assert len(read(content).points) == 2


def test_two_sheets_of_points_need_a_choice(read, refusal):
    content = workbook(First=[HEADER, ROWS[0]], Second=[HEADER, ROWS[1]])
    assert "'First', 'Second'; choose with --sheet" in refusal(content)
    assert read(content, sheet="second").names == read(content, sheet="2").names == ("Mill",)
    assert "did you mean 'second'?" in refusal(content, sheet="Secnd")


@pytest.mark.parametrize("cell", [None, "#DIV/0!", True, datetime.date(2024, 3, 1), "=1+1"])
def test_a_cell_without_a_number_is_named(refusal, cell):
    message = refusal(workbook(A=[HEADER, *ROWS, ["Pit", 1, 2, cell]]))
    assert "sheet 'A', row 4:" in message and "column 'weight'" in message


def test_a_row_of_uncomputed_formulas_is_refused(refusal):
    assert "row 3: column 'x' holds a formula" in refusal(workbook(A=[["x", "y"], [1, 2], ["=1", "=2"]]))


def test_damage_and_bombs_are_refused(refusal):
    content = workbook(A=[HEADER, *ROWS])
    assert "damaged workbook" in refusal(content[:200])
    assert "damaged workbook" in refusal(edited(content, lambda xml: xml[:-300]))
    assert "times its size" in refusal(edited(content, lambda xml: xml + b" " * 40_000_000))


def test_the_sample_workbook_holds_the_sample_customers():
    folder = Path(__file__).parents[2] / "instances"
    text, book = (read_points(folder / f"customers.{suffix}").demand for suffix in ("csv", "xlsx"))
    assert np.array_equal(text.points, book.points) and np.array_equal(text.weights, book.weights)
    assert text.names == book.names and book.geographic


def with_merged(rows, *ranges):
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    end = b"</sheetData>"
    return edited(
        workbook(A=rows), lambda xml: xml.replace(end, end + f"<mergeCells>{merges}</mergeCells>".encode())
    )


@pytest.mark.parametrize(
    "content",
    [
        with_merged([["x", "Region"], [1, "West"], [2], [3, "East"], [4]], "B2:B3", "B4:B5"),
        with_merged(
            [["Sales"], ["Region", "x"], ["West", 1], [None, 2], ["East", 3], [None, 4]],
            "A1:B1",
            "A3:A4",
            "A5:A9",
        ),
    ],
    ids=["last", "first, below a title"],
)
def test_a_merged_cell_counts_in_each_of_its_rows(saved, content):
    groups = read_points(saved(content), ReadOptions(group_by="Region")).groups
    assert {name: rows.tolist() for name, rows in groups.items()} == {"West": [0, 1], "East": [2, 3]}


@pytest.mark.parametrize(
    "content",
    [
        with_merged(
            [["name", "Position", None, "weight"], [None, "x", "y"], *ROWS], "A1:A2", "B1:C1", "D1:D2"
        ),
        with_merged([HEADER, [], *ROWS], "A1:A2", "B1:B2", "C1:C2", "D1:D2"),
        workbook(A=[["name", "Position", None, "weight"], [None, "x", "y"], *ROWS]),
        workbook(A=[HEADER, *[[*row, 360] for row in ROWS]]),
        workbook(
            A=[[*HEADER, "double"], *[[*row, "=2*D2"] for row in ROWS], ["Total", None, None, "=SUM(D2:D3)"]]
        ),
    ],
    ids=["merged header", "tall header", "two rows", "unnamed last column", "unused formulas"],
)
def test_each_name_stays_above_its_column(read, content):
    demand = read(content)
    assert demand.points.tolist() == [[1234.5, 2.125], [4, 5]] and demand.weights.tolist() == [3, 6]


def with_results(*results):
    """openpyxl asks for a recalculation on opening, as libraries do that store 0 for every formula."""
    content = workbook(A=[["x", "w"], [0, 1], *[[1, "=2*5"]] * len(results)])
    stored = iter(results)
    return edited(content, lambda xml: re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(stored), xml))


def test_a_stored_zero_is_no_result_unless_others_were_computed(read, refusal):
    assert "row 3: column 'w' holds a formula that was never computed" in refusal(with_results(0, 0))
    assert "recalculate it and save it" in refusal(with_results(0))
    assert read(with_results(0, 10)).weights.tolist() == [1, 0, 10]
