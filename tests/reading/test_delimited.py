import gzip
import io

import numpy as np
import pytest

from omloc.reading.columns import conversion
from omloc.reading.formats import delimited

CLEAN = "name,x,y,weight\nCafé,1234.5,-2.25,1200\nMill,3,4.125,2\nYard,5.5,6000,3\n"
POINTS = [[1234.5, -2.25], [3, 4.125], [5.5, 6000]]
SEMICOLONS = CLEAN.replace(",", ";")
GERMAN = SEMICOLONS.replace(".", ",")
HEADER, *ROWS = CLEAN.splitlines(True)
BODY = "".join(ROWS)

SAME = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "excel unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no last line end": CLEAN.strip(),
    "page break": "\f\n" + CLEAN,
    "dos end mark": CLEAN + "\x1a",
    "blank rows": "\n" + CLEAN.replace("Mill", "  \n,,,\nMill") + ",,,\n\n",
    "semicolons": SEMICOLONS,
    "pipes": CLEAN.replace(",", " | "),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "comma and space": CLEAN.replace(",", ", "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "separator hint": "sep=;\n" + SEMICOLONS,
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "padded quotes": CLEAN.replace("Mill", '"Mill"  '),
    "empty last column": CLEAN.replace("\n", ",\n"),
    "capitals": "NAME, X ,Y,Weight\n" + BODY,
    "units in names": "name,X (mm),y_mm,weight [kg]\n" + BODY,
    "reversed columns": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted decimal commas": "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("1200", '"1,200"'),
    "thousands points": GERMAN.replace("1234", "1.234").replace("1200", "1.200").replace("6000", "6.000"),
    "thousands spaces": GERMAN.replace("1234", "1\u00a0234").replace("1200", "1\u202f200"),
    "thousands apostrophes": SEMICOLONS.replace("1234", "1'234"),
    "exponents": CLEAN.replace("1234.5", "1.2345E+03").replace("6000", "6.0D+03"),
    "typographic minus": CLEAN.replace("-", "−"),
    "accountant's minus": CLEAN.replace("-2.25", "(2.25)"),
    "trailing minus": CLEAN.replace("-2.25", "2.25-"),
    "full-width digits": CLEAN.replace("1234", "１２３４"),
    "nul padding": CLEAN.replace("Café", "Café\0\0"),
    "comments": '# made by "hand\n' + CLEAN.replace("Mill", "% more\nMill"),
    "commented header": "# " + CLEAN,
    "code fence": "```csv\n" + CLEAN + "```\n",
    "pandas index": "," + HEADER + "".join(f"{i},{row}" for i, row in enumerate(ROWS)),
    "r row names": '"name" "x" "y" "weight"\n'
    + "".join(f'"{i}" {r}' for i, r in zip("714", ROWS, strict=True)).replace(",", " "),
}

NOTED = {
    "cp1252": (CLEAN.encode("cp1252"), "line 2 is not UTF-8"),
    "title": ("Sales, north\n\n" + CLEAN, "line 1: skipped 'Sales north' above the table"),
    "details": ("Date:,2024-03-01\nPoints:,3\nProbe:,2.0\nRun:,7\n" + CLEAN, "and 3 more line(s) above"),
    "group names": (",Position,Position,Load\n" + CLEAN, "line 1: skipped"),
    "units": (HEADER + ",mm,[mm],kg\n" + BODY, "line 2: skipped a row of units"),
    "dashes for units": (HEADER + "-,-,-,-\n" + BODY, "line 2: skipped a row of units"),
    "totals": (CLEAN + "Total,1243,6001.875,1205\n", "line 5: skipped a row of totals"),
    "total weight": (CLEAN + "Sum:,,,1205\n", "line 5: skipped a row of totals"),
    "footer": (CLEAN + "\nSource: survey\n", "line 6: skipped 'Source: survey' below the table"),
    "thousands points by tabs": (GERMAN.replace(";", "\t").replace("1200", "1.200"), "read as thousands"),
    "commented row": (CLEAN + "# Pit,1,2\n", "line 5: skipped as a comment"),
}


def assert_clean(demand):
    assert demand.points.tolist() == POINTS
    assert demand.weights.tolist() == [1200, 2, 3]
    assert demand.names == ("Café", "Mill", "Yard")


@pytest.mark.parametrize("form", SAME)
def test_a_saved_form_reads_like_the_clean_file(read, form):
    demand = read(SAME[form])
    assert_clean(demand)
    assert demand.notes == ()


@pytest.mark.parametrize("form", NOTED)
def test_what_is_skipped_or_assumed_is_noted(read, form):
    content, note = NOTED[form]
    demand = read(content)
    assert_clean(demand)
    assert len(demand.notes) == 1 and note in demand.notes[0]


@pytest.mark.parametrize(
    ("content", "points"),
    [
        ("   1.0000000e+00   2.5000000e+00\n  -3.0000000e+00   4.0000000e+00\n", [[1, 2.5], [-3, 4]]),
        ("# name: A\n# type: matrix\n# rows: 2\n 1 2\n 3 4\n", [[1, 2], [3, 4]]),
        ("1\t\t2\n300\t4\n", [[1, 2], [300, 4]]),
        ("1 2\t3\n4 5\t6\n", [[1, 2, 3], [4, 5, 6]]),
        ("1,5 2,5\n3,5 4\n", [[1.5, 2.5], [3.5, 4]]),
        ("1,5;2,5\n", [[1.5, 2.5]]),
        ("1,200,300\n4,500,600\n", [[1, 200, 300], [4, 500, 600]]),
        ("1.234,2.345\n", [[1.234, 2.345]]),
        ("Unit 12345 Road,1,2\nUnit 67890 Lane,3,4\n", [[1, 2], [3, 4]]),
        ('x,y,size\n1.234,2.345,"1,5"\n', [[1.234, 2.345]]),
        ("7\n", [[7]]),
        ("x\n1\n2.5\n", [[1], [2.5]]),
        ("1 2 # first\n3 4\n5 6\n", [[1, 2], [3, 4], [5, 6]]),
        (",0,1\n0,5.5,6\n1,7,8\n", [[5.5, 6], [7, 8]]),
        ("X (mm) Y (mm)\n1 2\n", [[1, 2]]),
        ("#,x,y\n1,5,6\n2,7,8\n", [[5, 6], [7, 8]]),
        ("# x y\n1 2\n", [[1, 2]]),
        ("# the x y pairs\nx y\n1 2\n", [[1, 2]]),
        ("a,b\nkm,km\n1,2\n", [[1, 2]]),
        ("Measured points\n1,2\n3,4\n", [[1, 2], [3, 4]]),
        ('name,x,y\n"two\nlines",1,2\n', [[1, 2]]),
        ("name,x,y,2023,2024\nA,1,2,3,4\n", [[1, 2]]),
        ("x,y,remark\n1,2,\n3,4,\n5,6,late\n", [[1, 2], [3, 4], [5, 6]]),
        ("lat;lon\n40°30'N;3°15'36\"W\n10.5° S;20°\n", [[-3.26, 40.5], [20, -10.5]]),
    ],
)
def test_other_layouts(read, content, points):
    assert read(content).points.tolist() == points


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no points"),
        ("x,y\n", "has no points"),
        ("x,y\n1,2\nNaN,3\n", "line 3: 'NaN' in column 'x' is not a finite number"),
        ("x,y\n1,2\n1e999,3\n", "line 3: '1e999' in column 'x' is not a finite number"),
        ("x,y\n1,2\n1e200,3\n", "line 3: '1e200' in column 'x' is beyond"),
        ("x,y\n1,2\n1_0,3\n", "line 3: '1_0' in column 'x'"),
        ("x,y\n1,2\n10²,3\n", "line 3: '10²' in column 'x'"),
        ("x,y\n1,2\n#N/A,3\n", "line 3: '#N/A' in column 'x'"),
        ("x,y\nabc,def\n1,2\n", "line 2: 'abc' in column 'x'"),
        ("1,abc\n2,3\n4,5\n", "line 1: 'abc' in column 2"),
        ("1,2\n3,a\n4,b\n", "line 2: 'a' in column 2"),
        ("nan,nan\n2,3\n", "line 1: 'nan' in column 1"),
        ("name,x,y\nPit,,\nMill,1,2\n", "line 2: column 'x' is empty"),
        ("name,x,y\nPit,-,-\nMill,1,2\n", "line 2: '-' in column 'x'"),
        ("name,x,y\nMill,1,2\nPit,,\n", "line 3: column 'x' is empty"),
        ("x,y\n1,2\n3\n", "line 3: 1 cell, but the header has 2"),
        ("1,2\n3,4,5\n6,7\n", "line 2: 3 cells, but the table has 2"),
        ("1\n3,4\n6,7\n", "line 1: 1 cell, but the table has 2"),
        ("x,y\n1,2,5\n3,4,7\n", "line 2: 3 cells, but the header has 2"),
        ("x,y\n1,2\nx,y\n3,4\n", "line 3: 'x' in column 'x'"),
        ("x,y,w\n1,2,3\n\n4,5,-6\n", "line 4: the weight '-6' in column 'w' is negative"),
        ("x,y,w\n1,2,0\n", "every weight is zero"),
        ("lat,lon\n10,20\n95,20\n", "line 3: the latitude '95' in column 'lat' is outside ±90"),
        ('name,x,y\n"Pit,1,2\nMill,3,4\n"Yard",5,6\n', "line 2: a quote is not closed"),
        ("x;y\n1,234;2\n", "line 2: '1,234' in column 'x' may have a decimal mark or grouped thousands"),
        ("x;y\n1.234;2\n", "give --decimal point or --decimal comma"),
        ("x;y\n1.5;2\n2,5;3\n", "line 3: '2,5' in column 'x' does not fit the decimal point"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an old or password-protected Excel file"),
        (bytes(range(256)), "is not text"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "is a damaged gzip file"),
        ("1," * 3000 + "1\n", "give one point per row"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_input_is_refused_with_its_place(refusal, content, message):
    text = refusal(content)
    assert message in text and "points.csv" in text


@pytest.mark.parametrize(
    ("content", "options", "points"),
    [
        ("x;y\n1,234;2\n", {"decimal": ","}, [[1.234, 2]]),
        ("x;y\n1,234;2\n", {"decimal": "."}, [[1234, 2]]),
        ("1,5\n2,5\n", {"decimal": ","}, [[1.5], [2.5]]),
        ("1:2\n", {"delimiter": ":"}, [[1, 2]]),
        ("0,1\n2.5,3\n", {"header": True}, [[2.5, 3]]),
        ("2\n1 2\n3 4\n", {"skip": 1}, [[1, 2], [3, 4]]),
    ],
)
def test_a_flag_settles_what_is_ambiguous(read, content, options, points):
    assert read(content, **options).points.tolist() == points


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Склад"), ("gbk", "仓库"), ("cp932", "倉庫表")])
def test_a_code_page_changes_names_and_never_numbers(read, encoding, name):
    content = f"name,x,y\n{name},1,2\n".encode(encoding)
    assert read(content, encoding=encoding).names == (name,)
    guessed = read(content)
    assert guessed.points.tolist() == [[1, 2]] and "--encoding" in guessed.notes[0]


def test_names_that_look_like_a_total_or_a_comment_are_kept(read):
    demand = read("name,x,y\n#12,1,2\nMill,3,4\nTotal,9,1\n")
    assert demand.names == ("#12", "Mill", "Total")
    assert len(demand.notes) == 2 and all("read as a point" in note for note in demand.notes)


def test_a_gzip_bomb_is_refused(refusal):
    assert "unpacks to over 200 times its size" in refusal(gzip.compress(b"1,1\n" * 9_000_000, 6))


class TestLargeFiles:
    values = np.random.default_rng(0).random((3000, 3))

    def text(self, header="x,y,w", row="%r,%r,%r"):
        return header + "\n" + "".join(row % tuple(values) + "\n" for values in self.values.tolist())

    @pytest.mark.parametrize(
        ("header", "row"),
        [
            ("x,y,w", "%r,%r,%r"),
            ("Title\n\nx y w", "  %r\t%r %r"),
            ("name,x,y,w,more", '"a, b",%r,%r,%r,7'),
            ("x;y;w;", "%r;%r;%r;"),
            ("name,x,y,w,", "Shop (1 2),%r,%r,%r,7"),
        ],
    )
    def test_a_regular_file_is_read_in_bulk(self, read, monkeypatch, header, row):
        monkeypatch.delattr(conversion._Reader, "row_by_row")
        demand = read(self.text(header, row))
        assert np.array_equal(np.column_stack([demand.points, demand.weights]), self.values)

    def test_quotes_after_a_space_are_no_part_of_a_name(self, read):
        assert set(read(self.text("x,y,w,name", '%r, %r, %r, "a"')).names) == {"a"}

    def test_bulk_reading_puts_the_longitude_first(self, read):
        assert np.array_equal(read(self.text("lat,lon,w")).points, self.values[:, [1, 0]])

    def test_decimal_commas_are_read_in_pieces(self, read, monkeypatch):
        monkeypatch.setattr(conversion, "_CHUNK_CELLS", 300)
        demand = read(self.text("x;y;w", "%r;%r;%r").replace(".", ","))
        assert np.array_equal(demand.points, self.values[:, :2])

    @pytest.mark.parametrize("last", ["nan,1,1", "1,1,-1", "1,2", "1,2,3,4", "1,,3"])
    def test_a_late_fault_is_named_by_line(self, refusal, last):
        assert "line 3002:" in refusal(self.text() + last + "\n")

    def test_a_late_total_is_not_a_point(self, read):
        total = "Total,{},{},{}\n".format(*self.values.sum(axis=0))
        assert len(read(self.text("name,x,y,w", "a,%r,%r,%r") + total).points) == 3000

    def test_a_late_stray_quote_joins_no_rows(self, refusal):
        content = self.text("name,x,y,w", "a,%r,%r,%r") + '"b,1,1,1\n"c",2,2,2\n'
        assert "line 3002: a quote is not closed" in refusal(content)

    def test_both_readers_agree_on_what_savetxt_writes(self, read, monkeypatch):
        buffer = io.StringIO()
        np.savetxt(buffer, self.values, header="x y weight")
        in_bulk = read(buffer.getvalue())
        monkeypatch.setattr(delimited, "_BULK_BYTES", 10**9)
        for demand in (in_bulk, read(buffer.getvalue())):
            assert np.array_equal(demand.weights, self.values[:, 2])
