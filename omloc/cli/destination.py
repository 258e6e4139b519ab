"""Where a result goes, and in which format."""

import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import click

from omloc.cli.terminal import has_colour, standard_output
from omloc.model.errors import InputError
from omloc.model.option import Option
from omloc.writing.aligned_text import Block, render
from omloc.writing.atomic import replacing

_SUFFIXES = {
    ".json": "json",
    ".csv": "csv",
    ".geojson": "geojson",
    ".md": "markdown",
    ".tex": "latex",
    ".txt": "table",
    ".log": "table",
    "": "table",
}


@dataclass(frozen=True)
class Destination:
    """Without a `path`, standard output."""

    path: Path | None
    format: str

    @classmethod
    def choose(cls, output: Path | str | None, asked: str | None, formats: Sequence[str]) -> "Destination":
        path = None if output in (None, "-") else Path(str(output))
        if asked is not None:
            return cls(path, Option(choices=formats).parsed(asked, "format"))
        inferred = "table" if path is None else _SUFFIXES.get(path.suffix.lower())
        if inferred is None or inferred not in formats:
            raise InputError(f"the suffix of {path} names no format; give --format {', '.join(formats)}")
        return cls(path, inferred)

    def write(self, text: str) -> None:
        with text_output(self.path) as file:
            file.write(text)

    def show(self, blocks: Sequence[Block]) -> None:
        if self.path is None and sys.stdout.isatty():
            with standard_output() as file:
                colour, width = has_colour(file), shutil.get_terminal_size().columns
                click.echo(render(blocks, colour, width), file=file, nl=False, color=colour)
        else:
            self.write(render(blocks))


@contextmanager
def text_output(path: Path | None) -> Iterator[TextIO]:
    """A UTF-8 file that appears whole or not at all; without a path, standard output."""
    if path is None:
        with standard_output() as stream:
            yield stream
        return
    with replacing(path) as draft, open(draft, "w", encoding="utf-8", newline="") as file:
        yield file


def check_csv(path: Path | None, message: str) -> None:
    """Refuses a name that promises another format than the CSV that it would hold."""
    if path is not None and path.suffix.lower() in (".xlsx", ".xls", ".json", ".geojson", ".gz", ".tsp"):
        raise InputError(message)


def check_targets(targets: Sequence[Path | None], inputs: Sequence[Path]) -> None:
    """Refuses now what would fail after a long solve, or would destroy an input."""
    taken: set[str] = set()
    for path in filter(None, targets):
        real = os.path.realpath(path)
        folder = os.path.dirname(real)
        if os.path.isdir(path):
            raise InputError(f"cannot write {path}: it is a folder")
        if os.path.exists(path) and not os.path.isfile(path):
            continue  # A device or a pipe.
        if _is_input(path, inputs):
            raise InputError(f"{path} is an input of this command, and will not be overwritten")
        if real in taken:
            raise InputError(f"{path} is named for two outputs")
        if not os.path.isdir(folder):
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        if not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: permission denied")
        if len(os.fsencode(os.path.basename(real))) > 255:
            raise InputError(f"cannot write {path}: the name is too long")
        taken.add(real)


def _is_input(path: Path, inputs: Sequence[Path]) -> bool:
    if not os.path.exists(path):
        return False
    known = [os.stat(other) for other in inputs if os.path.exists(other)]
    with suppress(AttributeError, OSError, ValueError):
        known.append(os.fstat(sys.stdin.fileno()))  # As in `omloc solve - -o points.csv < points.csv`.
    return any(os.path.samestat(os.stat(path), other) for other in known)
