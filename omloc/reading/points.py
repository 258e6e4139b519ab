"""Reading demand points from any file that omloc knows. The format is told from the content."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.column_names import folded
from omloc.model.demand import Demand
from omloc.model.errors import InputError, quoted
from omloc.reading.columns.conversion import extract
from omloc.reading.columns.roles import Roles, choose_roles
from omloc.reading.decoding import is_binary, text_encoding, text_lines, whole_text
from omloc.reading.formats.delimited import read_delimited
from omloc.reading.formats.tsplib import is_tsplib, read_tsplib
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB, check_size, opened
from omloc.reading.tables.table import Origin, Table

MOST_JSON_BYTES = 256 * MIB
MOST_GROUPS = 100_000
_JSON = re.compile(r'\s*(```\w*\s*|//.*\s*)?(\{|\[\s*[-\[\]{"0-9])')
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF file",
    b"MATLAB 5.0 MAT": "a binary MATLAB file",
    b"MATLAB 7.3 MAT": "a binary MATLAB file",
}


@dataclass(frozen=True, eq=False)
class PointFile:
    """`groups` has the rows of each group, in the order in which the groups first appear."""

    demand: Demand
    group_column: str | None = None
    groups: dict[str, Ints] | None = None


def read_points(name: str | Path, options: ReadOptions | None = None) -> PointFile:
    """Reads a file, or standard input for "-". What was skipped or assumed is in `demand.notes`."""
    options = options or ReadOptions()
    with _table(name, options) as table:
        return _points(table, options)


def inline_points(points: str | Sequence[Any], options: ReadOptions) -> PointFile:
    """The `points` of a spec: a list of rows, or a block of CSV text."""
    from omloc.reading.formats.structured import table_of_rows

    if isinstance(points, str):
        return _points(read_delimited(points.splitlines(True), Origin("points"), options), options)
    return _points(table_of_rows(points, Origin("points", "point")), options)


def read_vector(name: str | Path, options: ReadOptions | None = None) -> tuple[Floats, list[str]]:
    """The numbers of a file with one column or one row, and the notes on reading it."""
    options = options or ReadOptions()
    with _table(name, options) as table:
        one_row = table.header is None and len(table.sample) == 1
        roles = (
            Roles(tuple(range(table.width))) if one_row else choose_roles(table, ReadOptions(weight="none"))
        )
        if len(roles.coordinates) > 1 and not one_row:
            raise InputError(f"{table.origin.label} must hold one column or one row of numbers")
        return extract(table, roles, options.decimal)[0].ravel(), table.origin.notes


@contextmanager
def _table(name: str | Path, options: ReadOptions) -> Iterator[Table]:
    with opened(name) as source:
        start = source.head(8192)
        if not start:
            raise InputError(f"{source.label} has no points: it is empty")
        if start.startswith(b"PK\x03\x04"):
            from omloc.reading.formats.workbook import read_workbook

            yield read_workbook(source, options)
            return
        if options.sheet is not None:
            raise InputError(f"--sheet is for workbooks, and {source.label} is not one")
        if start.startswith(b"\x93NUMPY"):
            from omloc.reading.formats.npy import read_npy

            yield read_npy(source)
            return
        encoding, origin = text_encoding(source, options.encoding), Origin(source.label)
        head = start.decode(encoding, "ignore").replace("\r", "\n")
        foreign = next((kind for magic, kind in _FOREIGN.items() if start.startswith(magic)), None)
        if foreign or is_binary(head[:1024]):
            raise InputError(f"{source.label} is {foreign or 'not text'}; save the points as CSV or .xlsx")
        if _JSON.match(head):
            from omloc.reading.formats.structured import read_json

            check_size(source.label, source.size, MOST_JSON_BYTES)
            yield read_json(whole_text(source, encoding), source.label)
            return
        with closing(text_lines(source, encoding, origin.notes)) as lines:
            if is_tsplib(head):
                yield read_tsplib(lines, origin)
            else:
                yield read_delimited(lines, origin, options, (source, encoding))


def _points(table: Table, options: ReadOptions) -> PointFile:
    roles = choose_roles(table, options)
    values, texts = extract(table, roles, options.decimal)
    d = len(roles.coordinates)
    groups = None if roles.group is None else _groups(texts[-1], table.origin)
    try:
        demand = Demand(
            np.ascontiguousarray(values[:, :d]),
            None if roles.weight is None else values[:, d].copy(),
            None if roles.label is None else tuple(texts[0]),
            roles.named(table),
            roles.geographic,
            tuple(dict.fromkeys(table.origin.notes)),
        )
    except InputError as error:
        raise InputError(f"{table.origin.label}: {error}") from None
    return PointFile(demand, None if roles.group is None else table.name(roles.group), groups)


def _groups(labels: list[str], origin: Origin) -> dict[str, Ints]:
    codes = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    if len(codes) > MOST_GROUPS:
        raise InputError(f"{origin.label} has {len(codes):,} groups, above the limit of {MOST_GROUPS:,}")
    spellings: dict[str, str] = {}
    for label in codes:
        if (first := spellings.setdefault(folded(label).rstrip("."), label)) != label:
            origin.note(f"{quoted(first)} and {quoted(label)} are spelt differently, so they are two groups")
    coded = np.fromiter(map(codes.__getitem__, labels), np.int64, len(labels))
    members = np.split(np.argsort(coded, kind="stable"), np.cumsum(np.bincount(coded))[:-1])
    return dict(zip(codes, members, strict=True))
