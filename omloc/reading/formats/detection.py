"""Telling a file's format from its content. A new format is a module here and an entry of FORMATS."""

import re
from dataclasses import dataclass
from importlib import import_module

from omloc.model.errors import InputError
from omloc.reading.decoding import is_binary, text_encoding
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import Source
from omloc.reading.tables.table import Table


@dataclass(frozen=True)
class Format:
    """`mark` is a pattern in the first bytes, or in the first text. `module` has `read(source, options)`."""

    name: str
    mark: bytes | str
    module: str | None = None


FORMATS = (
    Format("a workbook", rb"\APK\x03\x04", "workbook"),
    Format("a NumPy array", rb"\A\x93NUMPY", "npy"),
    Format("an old or password-protected Excel file", rb"\A\xd0\xcf\x11\xe0"),
    Format("a Parquet file", rb"\APAR1"),
    Format("a PDF file", rb"\A%PDF"),
    Format("a binary MATLAB file", rb"\AMATLAB (5\.0|7\.3) MAT"),
    Format("JSON", r'\A\s*(```\w*\s*|//.*\s*)?(\{|\[\s*[-\[\]{"0-9])', "structured"),
    Format("TSPLIB", r"(?im)^[ \t]*(NODE_COORD|DISPLAY_DATA|EDGE_WEIGHT)_SECTION\b", "tsplib"),
    Format("separated text", "", "delimited"),
)


def read_table(source: Source, options: ReadOptions) -> Table:
    found = _format(source, options)
    if options.sheet is not None and found.module != "workbook":
        raise InputError(f"--sheet is for workbooks, and {source.label} is not one")
    if found.module is None:
        raise InputError(f"{source.label} is {found.name}; save the points as CSV or .xlsx")
    return import_module(f"{__package__}.{found.module}").read(source, options)


def _format(source: Source, options: ReadOptions) -> Format:
    if not (start := source.head(8192)):
        raise InputError(f"{source.label} has no points: it is empty")
    for known in FORMATS:
        if isinstance(known.mark, bytes) and re.search(known.mark, start):
            return known
    text = start.decode(text_encoding(source, options.encoding), "ignore").replace("\r", "\n")
    if is_binary(text[:1024]):
        return Format("not text", b"")
    return next(known for known in FORMATS if isinstance(known.mark, str) and re.search(known.mark, text))
