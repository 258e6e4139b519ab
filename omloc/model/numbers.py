"""Numbers as users write them in flags, specs and calls."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from omloc.model.errors import InputError, quoted

if TYPE_CHECKING:
    from fractions import Fraction

# Three exponent digits keep `1e999999999` from becoming a huge exact integer.
DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_EXACT = re.compile(rf"([-+]?{DECIMAL})(?:\s*/\s*({DECIMAL}))?")


def exact(value: object, name: str) -> "Fraction":
    """A decimal or a quotient, read as written: 0.1 is one tenth."""
    from fractions import Fraction  # The help imports this module.

    text = str(value).strip()
    match = _EXACT.fullmatch(text) if len(text) <= 400 else None
    if match is None or Fraction(match[2] or 1) == 0:
        raise InputError(f"{name} must be a number such as 2, 1.5 or 3/2, not {quoted(value)}")
    number = Fraction(match[1]) / Fraction(match[2] or 1)
    if abs(number) > 1e300:
        raise InputError(f"{name} is too large: {quoted(value)}")
    return number


def real(value: object, name: str) -> float:
    """A finite number."""
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    return float(exact(value, name))


def positive(value: object, name: str) -> float:
    number = real(value, name)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number:g}")
    return number


def whole(value: object, name: str, least: int = 1) -> int:
    number = exact(value, name)
    if number.denominator != 1 or number < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {quoted(value)}")
    return int(number)


def items(value: Any) -> list[Any]:
    """The entries of a sequence or of comma-separated text; anything else is one entry."""
    if isinstance(value, str):
        return [entry.strip() for entry in value.split(",")]
    if hasattr(value, "tolist"):
        value = value.tolist()
    return list(value) if isinstance(value, Iterable) and not isinstance(value, Mapping) else [value]


def reals(value: object, name: str) -> list[float]:
    return [real(entry, f"each value of {name}") for entry in items(value)]


def count(value: object, n: int, name: str) -> int:
    """A count of points: `7`, or a share such as `0.5n` or `50%`, rounded up in exact arithmetic."""
    text = str(value).strip().lower()
    try:
        if text.endswith("%"):
            number = exact(text[:-1], name) * n / 100
        elif text.endswith("n"):
            number = exact(text[:-1].rstrip("* ") or 1, name) * n
        else:
            return whole(text, name, least=0)
        if number >= 0:
            return math.ceil(number)
    except InputError:
        pass
    raise InputError(f"{name} must be a count such as 7, or a share such as 0.5n or 50%, not {quoted(value)}")


def truth(value: object, name: str) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{name} must be true or false, not {quoted(value)}")
    return text in ("true", "yes", "on", "1")
