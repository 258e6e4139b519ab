"""Standard output and standard error: results on the one, remarks on the other."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

import click

from omloc.model.errors import InputError

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def tell(kind: str, message: str) -> None:
    """One line on standard error; `kind` is error, warning or note."""
    from omloc.writing.wording import visible

    text = f"{click.style(kind + ':', fg=_COLOURS[kind], bold=True)} {visible(message)}"
    with suppress(BrokenPipeError):
        click.echo(text, file=sys.stderr, color=has_colour(sys.stderr))


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """UTF-8 for programs, whatever the locale; for a terminal, what it cannot show is escaped."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    try:
        yield sys.stdout
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        abandon_stdout()
        raise InputError(f"cannot write to standard output: {error.strerror or error}") from None


def abandon_stdout() -> None:
    """Python flushes standard output as it exits, and would complain of the same fault again."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
