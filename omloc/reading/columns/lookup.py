"""Finding the column that a flag names."""

import re
from collections.abc import Sequence

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.reading.columns.column_names import folded, words
from omloc.reading.columns.evidence import Column, flag, headings


def locate(columns: Sequence[Column], name: str, option: str) -> Column:
    """The column at this 1-based position, or with this name. NAME.2 is the second number in its cells."""
    label, header = columns[0].table.origin.label, columns[0].table.header
    if found := _matching(columns, name):
        if len(found) > 1:
            raise InputError(f"{label} has several columns named {quoted(name)}; give --{option} a position")
        return found[0]
    whole, _, part = name.rpartition(".")
    for column in _matching(columns, whole) if part in ("1", "2", "3") else ():
        if int(part) <= len(column.parts):
            return column.parts[int(part) - 1]
    if name.isdigit():
        raise InputError(
            f"--{option}: {label} has the columns 1 to {len(columns)}, and no column {name[:20]}"
        )
    if not header:
        raise InputError(f"--{option}: {label} has no header, so no column {quoted(name)}; give a position")
    known = map(folded, filter(None, header[:50]))
    raise InputError(f"--{option}: {label}: {unknown_name('column', name, known)}")


def _matching(columns: Sequence[Column], name: str) -> list[Column]:
    # Under pandas' names 0, 1, ... a digit still means a position, as it does everywhere else.
    if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= len(columns):
        return [columns[int(name) - 1]]
    for form in (str, folded, words):
        wanted = form(name)
        if found := [column for column in columns if column.heading and form(column.heading) == wanted]:
            return found
    return []


def locate_coordinates(columns: Sequence[Column], names: Sequence[str]) -> tuple[list[Column], int | None]:
    """The columns of --coords, and which of them lat=A,lon=B declares to be the latitude."""
    declared = [re.fullmatch(r"(lat|lon|lng)[a-z]* ?= ?(.+)", name, re.IGNORECASE) for name in names]
    if not any(declared) or set(names) <= set(headings(columns)):
        return [locate(columns, name, "coords") for name in names], None
    latitudes = [k for k, found in enumerate(declared) if found and found[1].lower() == "lat"]
    if len(names) != 2 or not all(declared) or len(latitudes) != 1:
        raise InputError("--coords takes one latitude and one longitude, as in --coords lat=2,lon=3")
    return [locate(columns, found[2], "coords") for found in declared if found], latitudes[0]


def only(found: Sequence[Column], what: str, option: str, example: str = "") -> Column:
    if len(found) > 1:
        listed = " or ".join(quoted(column.name) for column in found[:5])
        way = f"choose with --{option}: for one, give {example or flag(option, found[0])}"
        raise found[0].table.origin.error(None, f"{what} could be {listed}; {way}")
    return found[0]
