"""Tables in Markdown. Users' names stay text."""

import re
from collections.abc import Iterable

from omloc.writing.aligned_text import Block
from omloc.writing.wording import visible

_SPECIALS = re.compile(r"[\\`*_\[\]<>|#~&$!@]|:(?=\S)|(?<=www)\.")


def _markdown(text: str) -> str:
    return _SPECIALS.sub(r"\\\g<0>", visible(text))


def as_markdown(tables: Iterable[Block]) -> str:
    parts = []
    for table in tables:
        header, *rows = ([_markdown(cell) for cell in row] for row in (table.header or (), *table.rows))
        rule = [":---"] * table.keys + ["---:"] * (len(header) - table.keys)
        parts.append(f"### {_markdown(table.title)}\n")
        parts.append("".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows)))
        if table.legend:
            parts.append("".join(f"- {mark} {_markdown(text)}\n" for mark, text in table.legend))
    return "\n".join(parts)
