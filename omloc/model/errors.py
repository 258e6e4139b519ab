"""Errors that carry one message for the user."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input or usage. The command prints the message and exits with 2."""


class TooLargeError(InputError):
    """A relaxation whose predicted size does not fit in memory."""


class LicenceError(InputError):
    """MOSEK was asked for and has no working licence."""


@contextmanager
def naming(place: str | None) -> Iterator[None]:
    """Bad input inside is reported as found at this place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def quoted(value: object, limit: int = 60) -> str:
    """User text as it appears in a message: quoted, escaped and short."""
    text = str(value)
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest right one."""
    from difflib import get_close_matches

    names = list(known)
    nearest = get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")
