"""Telling a file's format from its content. A new format is a module here and an entry of FORMATS."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module

from omloc.model.errors import InputError
from omloc.reading.decoding import is_binary, text_encoding
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import Source
from omloc.reading.tables.table import Table

_AS_TABLE = "save the points as CSV or .xlsx"
_UNPACK = "unpack it first; only gzip is read as it is"


@dataclass(frozen=True)
class Format:
    """`mark` is a pattern in the first bytes, or in the first text.

    `module` has `read(source, options)`, which returns None if the file is not of this format after all.
    Without a module the format is refused by `name`, and `advice` says what to do.
    """

    name: str
    mark: bytes | str
    module: str | None = None
    advice: str = _AS_TABLE
    has_sheets: bool = False
    is_layout: bool = False
    """It is separated text too, and is read as that if flags describe its layout."""


FORMATS = (
    Format("an OpenDocument file", rb"(?s)\APK\x03\x04.{26}mimetype"),
    Format("zipped GIS files", rb"\APK\x03\x04", "gis", has_sheets=True),
    Format("a workbook", rb"\APK\x03\x04", "workbook", has_sheets=True),
    Format("a NumPy array", rb"\A\x93NUMPY", "npy"),
    Format("an old or password-protected Excel file", rb"\A\xd0\xcf\x11\xe0"),
    Format("a Parquet file", rb"\APAR1"),
    Format("a Feather or Arrow file", rb"\A(ARROW1|FEA1)"),
    Format("an HDF5 file", rb"\A\x89HDF"),
    Format("a PDF file", rb"\A%PDF"),
    Format("a picture", rb"\A(\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*)"),
    Format("a binary MATLAB file", rb"\AMATLAB (5\.0|7\.3) MAT"),
    Format("an R data file", rb"\A(RD[AX][23]\n|X\n\0\0\0)"),
    Format("a Python pickle", rb"\A\x80[\x02-\x05]"),
    Format("a LAS point cloud", rb"\ALASF\0"),
    Format("a binary PLY file", rb"\Aply\s+format binary"),
    Format("a shapefile", rb"\A\0\0\x27\x0a", "gis", has_sheets=True),
    Format("a GeoPackage", rb"(?s)\ASQLite format 3\0.{52}GP", "gis", has_sheets=True),
    Format("an SQLite database", rb"\ASQLite format 3\0"),
    Format("a bzip2 file", rb"\ABZh[1-9]1AY", advice=_UNPACK),
    Format("an xz file", rb"\A\xfd7zXZ", advice=_UNPACK),
    Format("a Zstandard file", rb"\A\x28\xb5\x2f\xfd", advice=_UNPACK),
    Format("a 7z or RAR archive", rb"\A(7z\xbc\xaf|Rar!\x1a)", advice=_UNPACK),
    Format("a tar archive", rb"(?s)\A.{257}ustar[ \0]", advice=_UNPACK),
    Format("GPX or KML", r"(?s)\A\s*<(.*<)?(\w+:)?(gpx|kml)\b", "gis", has_sheets=True),
    Format("a web page", r"(?is)\A\s*<(.*<)?(!doctype html|html|table)\b"),
    Format("an XML file", r"\A\s*<\?xml\b"),
    Format("a DXF drawing", r"\A\s*(999\n.*\n\s*)?0\s*\n\s*SECTION\b"),
    Format("an STL mesh", r"\A\s*solid\b.*\s+facet normal"),
    Format(
        "a Git LFS pointer", r"\Aversion https://git-lfs", advice="fetch the file itself with git lfs pull"
    ),
    Format("JSON", r'\A\s*(```\w*\s*|//.*\s*)?(\{|\[\s*[-\[\]{"0-9])', "structured", has_sheets=True),
    Format("TSPLIB", r"(?im)^[ \t]*(NODE_COORD|DISPLAY_DATA|EDGE_WEIGHT)_SECTION\b", "tsplib"),
    Format("Solomon's layout", r"(?im)^[^\S\n]*CUST\w*\s+NO\.?\s+XCOORD", "solomon", is_layout=True),
    Format("tuples", r"\A(\s*+(#|```).*\n)*+[^(\[{\"]{0,80}[(\[{]", "tuples", is_layout=True),
    Format("prefixed values", r"(?i)\b(x|lat[a-z]*) ?[=:]? ?[-+.]?\d", "prefixed", is_layout=True),
    Format("separated text", "", "delimited"),
)


def read_table(source: Source, options: ReadOptions) -> Table:
    described = options.skip or options.delimiter is not None
    for found in _likely_formats(source, options):
        if found.module is None:
            raise InputError(f"{source.label} is {found.name}, which omloc does not read; {found.advice}")
        if options.sheet is not None and not found.has_sheets:
            raise InputError(
                f"--sheet is for workbooks and JSON, or a GIS file's layer, and {source.label} has none"
            )
        if not (found.is_layout and described):
            reader = import_module(f"{__package__}.{found.module}")
            if table := reader.read(source, options):
                return table
    raise InputError(f"{source.label} is not text; {_AS_TABLE}")


def _likely_formats(source: Source, options: ReadOptions) -> Iterator[Format]:
    if not (start := source.head(8192)):
        raise InputError(f"{source.label} has no points: it is empty")
    yield from (known for known in FORMATS if isinstance(known.mark, bytes) and re.search(known.mark, start))
    text = re.sub("\r\n?", "\n", start.decode(text_encoding(source, options.encoding), "ignore"))
    if not is_binary(text[:1024]):
        yield from (known for known in FORMATS if isinstance(known.mark, str) and re.search(known.mark, text))
