"""From bytes to lines of text: byte-order marks, UTF-16, legacy code pages and any line end."""

import codecs
import io
from collections.abc import Generator

from omloc.model.errors import InputError, quoted
from omloc.reading.source import MIB, Source

MOST_LINE_LENGTH = 16 * MIB
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python's "surrogateescape" keeps a byte b that is not UTF-8 as the code point 0xDC00 + b.
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


def text_encoding(source: Source, asked: str | None = None) -> str:
    """The encoding that the file marks, else the one asked for, else UTF-8."""
    head = source.head(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if asked is not None:
        try:
            io.TextIOWrapper(io.BytesIO(), encoding=asked)
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {quoted(asked)}; give one like cp1251 or gbk") from None
        return asked
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def is_binary(text: str) -> bool:
    """Fixed-width exports pad with NUL, so that one alone proves nothing."""
    controls = sum(character < " " and character not in "\0\t\n\v\f\r\x1a\x1b" for character in text)
    return controls > max(3, len(text) / 50) or text.count("\0") > 0.9 * len(text)


def text_lines(source: Source, asked: str | None, notes: list[str]) -> Generator[str]:
    """Every line, ending in "\\n". Bytes that are not UTF-8 are read as cp1252, with a note."""
    encoding = text_encoding(source, asked)
    errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
    number, noted = 0, False
    with source.stack.enter_context(open(source.path, encoding=encoding, errors=errors)) as file:
        try:
            while line := file.readline(MOST_LINE_LENGTH):
                number += 1
                if len(line) == MOST_LINE_LENGTH:
                    raise InputError(
                        f"{source.label}, line {number}: longer than the limit of {len(line) // MIB} MiB"
                    )
                if not line.isascii() and (mended := line.translate(_STRAY_BYTES)) != line:
                    if not noted:
                        notes.append(
                            f"{source.label}, line {number} is not UTF-8 and was read as cp1252; "
                            "if names look wrong, give --encoding"
                        )
                    line, noted = mended, True
                yield line
        except UnicodeError:
            raise InputError(f"{source.label} is not {encoding} text; check --encoding") from None


def whole_text(source: Source, encoding: str) -> str:
    """For formats that are parsed in one piece. Their syntax is strict, so a wrong encoding is refused."""
    try:
        return source.path.read_text(encoding=encoding)
    except UnicodeError as error:
        line = source.head(getattr(error, "start", 0)).count(b"\n") + 1
        raise InputError(
            f"{source.label}, line {line}: not {encoding} text; save it as UTF-8, or give --encoding"
        ) from None
