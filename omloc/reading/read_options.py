"""What the user says about a file of points, where the file does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.model.numbers import items, whole
from omloc.reading.tables.numerals import COMMA, POINT

SPACES = " "
READ_KEYS = (
    "coords",
    "weight",
    "label",
    "group_by",
    "delimiter",
    "decimal",
    "encoding",
    "sheet",
    "header",
    "skip",
)
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": SPACES}
_MARKS = {"point": POINT, "dot": POINT, POINT: POINT, "comma": COMMA, COMMA: COMMA}
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WORDS: dict[str, Mapping[str, Any]] = {"delimiter": _DELIMITERS, "decimal": _MARKS, "header": _TRUTH}


@dataclass(frozen=True)
class ReadOptions:
    """None means "find out". Columns are given by name or 1-based position."""

    coords: tuple[str, ...] | None = None
    weight: str | None = None
    label: str | None = None
    group_by: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: bool | None = None
    skip: int = 0
    metric: str | None = None
    all_labels: bool = False
    """Keep the points' names however large the file: they take more memory than the numbers."""

    @classmethod
    def from_mapping(cls, options: Mapping[str, Any]) -> "ReadOptions":
        """Takes the keys in READ_KEYS, as a flag or a spec writes them, and ignores the others."""
        given = {key: options[key] for key in READ_KEYS if options.get(key) is not None}
        return cls(**{key: _parsed(key, value) for key, value in given.items()})


def _parsed(key: str, value: Any) -> Any:
    if key == "coords":
        names = tuple(str(name).strip() for name in items(value))
        if not names or not all(names):
            raise InputError(f"coords must list columns, such as x,y or 2,3, not {quoted(value)}")
        return names
    if isinstance(value, list | Mapping):
        hint = "; a list of numbers goes under weights" if key == "weight" else ""
        raise InputError(f"{key.replace('_', '-')} takes one value, not {quoted(value)}{hint}")
    word = str(value).strip().lower()
    if key == "skip":
        return whole(value, key, least=0)
    if key == "delimiter" and len(str(value)) == 1 and not word.isalnum() and value not in '"\r\n':
        return value
    known = _WORDS.get(key, {})
    if known and word not in known:
        raise unknown_name(f"{key} value", value, known)
    return known.get(word, str(value).strip())
