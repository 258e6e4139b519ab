"""Numbers and users' text, made fit to show."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
_POSITION_DIGITS = 6
_VALUE_DIGITS = 10


def visible(text: str) -> str:
    """Control characters written out, so that they cannot move the cursor or recolour a terminal."""
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def shortened(text: str, limit: int = 40) -> str:
    """A number that the cut would fall in is left out whole, unless the text starts with it."""
    if len(text) <= limit:
        return visible(text)
    numbers = re.finditer(NUMBER, text[: 2 * limit])
    end = next((found.start() for found in numbers if 0 < found.start() < limit - 3 < found.end()), limit - 3)
    return visible(text[:end] + "...")


def inert(text: str) -> str:
    """A CSV cell that a spreadsheet shows as text and does not compute."""
    text = visible(text)
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def amount(value: float | None, digits: int = _VALUE_DIGITS) -> str:
    return "none" if value is None else f"{value + 0.0:.{digits}g}"


def safe_bound(value: float | None, upper: bool) -> str:
    """Rounded outward, so that the printed figure is a bound too."""
    if value is None or not math.isfinite(value):
        return amount(value)
    context = Context(prec=_VALUE_DIGITS, rounding=ROUND_CEILING if upper else ROUND_FLOOR)
    return amount(float(context.create_decimal(repr(float(value)))))


def small(value: float | None) -> str:
    """A gap or an error, of which the size matters and not the digits."""
    return "none" if value is None else "0" if value == 0 else f"{value:.1e}"


def coordinate(value: float, spread: float) -> str:
    """With the digits that tell positions apart within `spread`, however far from the origin they are."""
    if not (0 < spread < math.inf and math.isfinite(value)):
        return amount(value, 15)
    decimals = _POSITION_DIGITS - math.floor(math.log10(spread))
    rounded = round(value, max(decimals, 0) if abs(value) < 1e15 else decimals) + 0.0
    text = repr(float(rounded))
    return text.removesuffix(".0")


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
