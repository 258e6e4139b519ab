"""What the user says about a file of points, where the file does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.model.numbers import items, truth, whole
from omloc.model.option import declared, option

SPACES = " "
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": SPACES}
_MARKS = {"point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}
_input = partial(option, "Input")


def one_text(value: object, name: str) -> str:
    if isinstance(value, list | Mapping):
        hint = "; a list of numbers goes under weights" if name == "weight" else ""
        raise InputError(f"{name} takes one value, not {quoted(value)}{hint}")
    return str(value).strip()


def _word(known: Mapping[str, object], value: object, name: str) -> object:
    if (word := one_text(value, name).lower()) not in known:
        raise unknown_name(f"{name} value", value, known)
    return known[word]


def _delimiter(value: object, name: str) -> object:
    is_one = len(str(value)) == 1 and not str(value).isalnum() and value not in ('"', "\r", "\n")
    return value if is_one else _word(_DELIMITERS, value, name)


def _columns(value: object, name: str) -> tuple[str, ...]:
    columns = tuple(str(column).strip() for column in items(value))
    if not columns or not all(columns):
        raise InputError(f"{name} must list columns, such as x,y or 2,3, not {quoted(value)}")
    return columns


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """The options that the library takes just as they are declared here. None means "find out"."""

    label: str | None = _input("COL", "The column with the points' names.", one_text)
    delimiter: str | None = _input(
        "NAME", "comma, semicolon, tab, pipe, space, or one character.", _delimiter
    )
    decimal: str | None = _input(
        "MARK", "point or comma, where a number such as 1,234 is ambiguous.", partial(_word, _MARKS)
    )
    encoding: str | None = _input(
        "NAME", "The code page of a file that is not Unicode, such as cp1251.", one_text
    )
    sheet: str | None = _input(
        "NAME", "A workbook's sheet, a GIS layer, or the key of a list in JSON.", one_text
    )
    header: bool | None = _input(None, "Whether the first row names the columns.", truth)
    skip: int = _input("N", "Ignore the first N lines.", partial(whole, least=0), default=0)
    skip_bad_rows: bool = _input(
        None, "Leave out rows without usable coordinates or weight.", truth, default=False
    )


@dataclass(frozen=True, kw_only=True)
class ReadOptions(FileOptions):
    """Columns are given by name or 1-based position."""

    coords: tuple[str, ...] | None = _input(
        "A,B",
        "The coordinate columns, by name or 1-based position. lat=A,lon=B says which is which.",
        _columns,
        listed=True,
    )
    weight: str | None = _input("COL", "The weight column, or none. Default: weight, w or demand.", one_text)
    group_by: str | None = _input("COL", "One answer for each value of this column.", one_text)
    metric: str | None = None
    attraction: str | None = None
    measured: bool = False
    """The points are for a fit, and `polar` is what the user says of them."""
    polar: bool | None = None
    all_labels: bool = False
    """Keep the points' names however large the file: they take more memory than the numbers."""

    @property
    def in_degrees(self) -> bool | None:
        """Whether the user says that the coordinates are longitude and latitude; None if nothing is said."""
        return None if self.metric is None else self.metric == "greatcircle"

    @classmethod
    def from_mapping(cls, options: Mapping[str, Any]) -> "ReadOptions":
        """Takes the keys in READ_KEYS, as a flag or a spec writes them, and ignores the others."""
        given = [key for key in READ_KEYS if options.get(key) is not None]
        return cls(**{key: READ_KEYS[key].parsed(options[key], key) for key in given})


READ_KEYS = dict(sorted(declared(ReadOptions).items(), key=lambda item: item[0] in declared(FileOptions)))
