"""A file, a pipe or standard input, unpacked and ready to be read more than once."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omloc.model.errors import InputError

STDIN = "-"
MIB = 2**20
MOST_BYTES = 4096 * MIB
MOST_EXPANSION = 200
"""Numbers pack to a third of their size, and spreadsheets to a thirtieth; a bomb packs to a thousandth."""
_HARMLESS_BYTES = 32 * MIB


@dataclass(frozen=True)
class Source:
    """`path` is a regular file with the content; `label` names it; `stack` closes what is opened on it."""

    path: Path
    label: str
    stack: ExitStack

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    def head(self, size: int) -> bytes:
        with open(self.path, "rb") as file:
            return file.read(size)

    def tail(self, size: int) -> bytes:
        with open(self.path, "rb") as file:
            file.seek(max(self.size - size, 0))
            return file.read()


def split_layer(path: Path) -> tuple[Path, str | None]:
    """FILE:LAYER, unless a file has that whole name."""
    file, colon, layer = str(path).rpartition(":")
    return (
        (Path(file), layer) if colon and os.path.isfile(file) and not os.path.exists(path) else (path, None)
    )


def check_size(label: str, size: int, most: int, packed: int | None = None) -> None:
    if size > most:
        raise InputError(f"{label} is larger than the limit of {most // MIB:,} MiB")
    if packed is not None and size > max(_HARMLESS_BYTES, MOST_EXPANSION * packed):
        raise InputError(f"{label} unpacks to over {MOST_EXPANSION} times its size, which is the limit")


@contextmanager
def opened(name: str | Path, most: int = MOST_BYTES) -> Iterator[Source]:
    """The content of `name`, or of standard input for "-". Gzip is recognised by its first bytes."""
    label = "standard input" if name == STDIN else str(name)
    with ExitStack() as stack:
        try:
            if name == STDIN:
                source = _spooled(sys.stdin.buffer, label, most, stack)
            elif os.path.isfile(name):
                source = Source(Path(name).absolute(), label, stack)
            elif "\0" in label:
                raise FileNotFoundError("no such file")
            else:
                source = _spooled(stack.enter_context(open(name, "rb")), label, most, stack)
            check_size(label, source.size, most)
            if source.head(2) == b"\x1f\x8b":
                source = _unpacked(source, most)
            yield source
        except OSError as error:
            raise InputError(f"cannot read {label}: {error.strerror or error}") from None


def _unpacked(source: Source, most: int) -> Source:
    import gzip
    import zlib

    try:
        with gzip.open(source.path) as stream:
            return _spooled(stream, source.label, most, source.stack, packed=source.size)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{source.label} is a damaged gzip file: {error}") from None


def _spooled(stream: Any, label: str, most: int, stack: ExitStack, packed: int | None = None) -> Source:
    import tempfile

    path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="omloc-"))) / "input"
    with open(path, "wb") as copy:
        while block := stream.read(MIB):
            check_size(label, copy.tell() + len(block), most, packed)
            copy.write(block)
    return Source(path, label, stack)
