"""The report by size: the paper's table for each series, and the variants of one problem side by side."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from itertools import groupby

from omloc.batch.summary import SHORTFALLS, Row, Table
from omloc.writing.aligned_text import NONE, Block, table_of
from omloc.writing.wording import counted, small, visible

_LONGEST_HEADING = 16


def _figure(value: float | None, form: str) -> str:
    return NONE if value is None else format(value, form)


def _error(value: float | None) -> str:
    return NONE if value is None else small(value)


def _runs(row: Row) -> str:
    partly_relaxed = f" ({row.relaxations} SDP)" if 0 < row.relaxations < row.results else ""
    return f"{row.results}/{row.jobs}{partly_relaxed}"


def _failures(row: Row) -> str:
    return ", ".join(f"{row.statuses[status]} {status}" for status in SHORTFALLS if status in row.statuses)


Columns = dict[str, Callable[[Row], str]]
_FIGURES: Columns = {
    "Time": lambda row: _figure(row.seconds, ".3f"),
    "eps_obj": lambda row: _error(row.eps_obj),
    "#Cols": lambda row: _figure(row.cols, ".0f"),
    "#Rows": lambda row: _figure(row.rows, ".0f"),
    "%NonZero": lambda row: _figure(row.nonzero_percent, ".3f"),
    "SDP time": lambda row: _figure(row.relaxation_seconds, ".3f"),
    "Worst gap": lambda row: _error(row.worst_gap),
    "SDP gap": lambda row: _error(row.worst_relaxation_gap),
}
_COUNTS: Columns = {
    "Runs": _runs,
    "Failures": lambda row: _failures(row) or "0",
    "Warnings": lambda row: str(row.warned),
}
_COMPARED = ("Time", "Worst gap", "SDP gap")


def size_blocks(tables: Sequence[Table]) -> Iterator[Block]:
    for _, group in groupby(tables, lambda table: table.series.subject):
        variants = list(group)
        for table in variants:
            yield from _series(table)
        if len(variants) > 1:
            yield from _side_by_side(variants)


def _uneventful(rows: Sequence[Row]) -> bool:
    """Whether one count of runs says it all."""
    jobs = rows[0].jobs
    return all(_runs(row) == f"{jobs}/{jobs}" and not _failures(row) and not row.warned for row in rows)


def _series(table: Table) -> Iterator[Block]:
    def block(remark: str, columns: Columns) -> Block:
        rows = [[str(row.n), *(cell(row) for cell in columns.values())] for row in table.rows]
        return table_of(f"{table.series}{remark}", ["n", *columns], rows)

    if _uneventful(table.rows):
        yield block(f"; {counted(table.rows[0].jobs, 'run')}{' each' * (len(table.rows) > 1)}", _FIGURES)
        return
    if any(row.results for row in table.rows):
        yield block("", _FIGURES)
    yield block("; runs", _COUNTS)


def _side_by_side(variants: Sequence[Table]) -> Iterator[Block]:
    """A column per variant, for the sizes that two or more of them have."""
    by_size = [{row.n: row for row in table.rows} for table in variants]
    sizes = sorted(n for n, count in Counter(n for rows in by_size for n in rows).items() if count > 1)
    if not sizes:
        return
    columns = {name: _FIGURES[name] for name in _COMPARED}
    if not _uneventful([rows[n] for rows in by_size for n in sizes if n in rows]):
        columns |= {"Runs": _runs}  # Means over different runs must not pass for like with like.
    lines = []
    for name, cell in columns.items():
        figures = [[name, str(n), *(cell(rows[n]) if n in rows else NONE for rows in by_size)] for n in sizes]
        lines += figures if any(set(line[2:]) != {NONE} for line in figures) else []
    headings = [visible(table.series.variant or table.series.engine or "default") for table in variants]
    legend = []
    if len(set(headings)) < len(headings) or max(map(len, headings)) > _LONGEST_HEADING:
        legend = [(f"({i})", table.series.approach or "default") for i, table in enumerate(variants, 1)]
        headings = [mark for mark, _ in legend]
    if lines:
        title = f"{variants[0].series.subject}: side by side"
        yield Block(title, lines, ["Figure", "n", *headings], keys=2, legend=legend)


def size_records(tables: Sequence[Table]) -> list[dict[str, object]]:
    """One per series and size, at full precision."""
    records = []
    for table in tables:
        for row in table.rows:
            record = asdict(table.series) | asdict(row)
            record |= {name: " ".join(map(str, record[name])) for name in ("orders", "solvers")}
            del record["statuses"], record["warned"]
            record |= {status: row.statuses.get(status, 0) for status in ("infeasible", *SHORTFALLS)}
            records.append(record | {"warned": row.warned})
    return records
