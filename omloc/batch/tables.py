"""A batch's tables as text: for a terminal, CSV, Markdown and LaTeX. Users' names stay text in each."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict

from omloc.batch.summary import SHORTFALLS, Row, Table
from omloc.writing.aligned_text import Block
from omloc.writing.wording import inert, small, visible

_HEADER = (
    "n",
    "Time",
    "eps_obj",
    "#Cols",
    "#Rows",
    "%NonZero",
    "SDP time",
    "Worst gap",
    "SDP gap",
    "Runs",
    "Failures",
)
_NONE = "-"
_MARKDOWN_SPECIALS = re.compile(r"[\\`*_\[\]<>|#~&$!@]|:(?=\S)|(?<=www)\.")
_LATEX_SPECIALS = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def _figure(value: float | None, form: str) -> str:
    return _NONE if value is None else format(value, form)


def _error(value: float | None) -> str:
    return _NONE if value is None else small(value)


def _cells(row: Row) -> list[str]:
    partly_relaxed = f" ({row.relaxations} SDP)" if 0 < row.relaxations < row.results else ""
    shortfalls = [f"{row.statuses[status]} {status}" for status in SHORTFALLS if status in row.statuses]
    return [
        str(row.n),
        _figure(row.seconds, ".3f"),
        _error(row.eps_obj),
        _figure(row.cols, ".0f"),
        _figure(row.rows, ".0f"),
        _figure(row.nonzero_percent, ".3f"),
        _figure(row.relaxation_seconds, ".3f"),
        _error(row.worst_gap),
        _error(row.worst_relaxation_gap),
        f"{row.results}/{row.jobs}{partly_relaxed}",
        ", ".join(shortfalls) or "0",
    ]


def blocks(tables: Sequence[Table]) -> list[Block]:
    return [Block(str(table.series), [_cells(row) for row in table.rows], _HEADER) for table in tables]


def as_csv(tables: Sequence[Table]) -> str:
    """One line per series and size, at full precision."""
    lines = []
    for table in tables:
        for row in table.rows:
            line = asdict(table.series) | asdict(row)
            line |= {name: " ".join(map(str, line[name])) for name in ("orders", "solvers")}
            del line["statuses"]
            line |= {status: row.statuses.get(status, 0) for status in ("infeasible", *SHORTFALLS)}
            lines.append(
                {name: inert(cell) if isinstance(cell, str) else cell for name, cell in line.items()}
            )
    text = io.StringIO()
    writer = csv.DictWriter(text, list(lines[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return text.getvalue()


def as_markdown(tables: Sequence[Table]) -> str:
    parts = []
    for table in tables:
        title = _MARKDOWN_SPECIALS.sub(r"\\\g<0>", visible(str(table.series)))
        rows = [_HEADER, ["---:"] * len(_HEADER), *map(_cells, table.rows)]
        parts.append(f"### {title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows))
    return "\n".join(parts)


def _latex(text: str) -> str:
    return visible(text).translate(_LATEX_SPECIALS)


def as_latex(tables: Sequence[Table]) -> str:
    """Tables for `\\input`, which need no package."""
    header = [r"$\epsilon_{obj}$" if name == "eps_obj" else _latex(name) for name in _HEADER]
    parts = []
    for table in tables:
        series = table.series
        caption = _latex(f"{series.problem} {series.parameters}".strip()) + f" in $R^{{{series.dimension}}}$"
        lines = [
            r"\begin{table}[htbp]",
            r"\centering\scriptsize",
            rf"\caption{{{': '.join(filter(None, (caption, _latex(series.approach))))}}}",
            r"\begin{tabular}{r|rr|rrr|rrr|rr}",
            r"\hline",
            " & ".join(header) + r" \\",
            r"\hline",
            *(" & ".join(_cells(row)) + r" \\" for row in table.rows),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
        ]
        parts.append("\n".join(lines) + "\n")
    return "\n".join(parts)


WRITERS: dict[str, Callable[[Sequence[Table]], str]] = {
    "csv": as_csv,
    "markdown": as_markdown,
    "latex": as_latex,
}
