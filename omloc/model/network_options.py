"""The values of the options `facilities` and `existing`. Free of heavy imports, since the help needs it."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from omloc.model.errors import InputError, quoted
from omloc.model.numbers import items, real, whole

MOST_COUNTS = 1000
_COUNTS = re.compile(r"\s*([0-9]{1,9})\s*\.\.\s*([0-9]{1,9})(?:\s+by\s+([1-9][0-9]{0,8}))?\s*")


class Sites(NamedTuple):
    """Facilities that are given. A name is "" where there is none."""

    positions: tuple[tuple[float, ...], ...]
    names: tuple[str, ...]


def counts(value: Any, name: str) -> int | range:
    """One number of facilities, or each of `A..B` in turn."""
    if match := _COUNTS.fullmatch(value) if isinstance(value, str) else None:
        value = range(int(match[1]), int(match[2]) + 1, int(match[3] or 1))
    if not isinstance(value, range):
        try:
            return whole(value, name, least=0)
        except InputError:
            raise InputError(
                f"{name} must be a count such as 5, or a range such as 1..8, not {quoted(value)}"
            ) from None
    if not value or value.start < 0 or value.step < 0:
        raise InputError(f"a range of {name} must rise, as 1..8 does")
    if len(value) > MOST_COUNTS:
        raise InputError(
            f"a range of {name} may hold at most {MOST_COUNTS:,} counts; take steps, as in 10..5000 by 10"
        )
    return value


def sites(value: Any, name: str) -> Any:
    """Rows of coordinates as `Sites`. A flat list is one site. A file or a table is left to the reader."""
    if isinstance(value, Sites | str | os.PathLike | Mapping) or hasattr(value, "columns"):
        return value
    if (rows := items(value)) and isinstance(rows[0], Mapping):
        return rows
    if not any(isinstance(row, str) and "," in row or items(row) != [row] for row in rows):
        rows = [rows]
    positions = tuple(tuple(real(x, f"each value of {name}") for x in items(row)) for row in rows)
    if len(set(map(len, positions))) != 1 or not positions[0]:
        raise InputError(f"{name} must list sites, each with the same number of coordinates")
    return Sites(positions, ("",) * len(positions))
