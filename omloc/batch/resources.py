"""What each job may use, and which jobs a run takes. None of it changes an answer or a job's key."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from omloc.model.errors import InputError, quoted
from omloc.model.numbers import DECIMAL, positive, whole

_SIZE = re.compile(rf"({DECIMAL})\s*([kmgt])(?:i?b)?", re.IGNORECASE)
_SHARD = re.compile(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*")
_MOST_BYTES = 2**60


@dataclass(frozen=True)
class Resources:
    """`timeout` is in seconds, and `memory_limit` in resident bytes of the solving process."""

    threads: int = 1
    timeout: float | None = None
    memory_limit: int | None = None


def _size(value: object, name: str) -> int:
    """In powers of 1024, as Slurm counts."""
    match = _SIZE.fullmatch(str(value).strip())
    size = float(match[1]) * 1024 ** ("kmgt".index(match[2].lower()) + 1) if match else 0
    if not 1 <= size <= _MOST_BYTES:
        raise InputError(f"{name} must be a size with its unit, such as 500MB or 4GB, not {quoted(value)}")
    return int(size)


_PARSERS: dict[str, Callable[[object, str], float]] = {
    "threads": whole,
    "timeout": positive,
    "memory_limit": _size,
}
RESOURCE_KEYS = tuple(_PARSERS)


def resource_value(key: str, value: object) -> float:
    return _PARSERS[key](value, key.replace("_", "-"))


@dataclass(frozen=True)
class Shard:
    index: int = 0
    count: int = 1

    @classmethod
    def parse(cls, text: str) -> "Shard":
        match = _SHARD.fullmatch(text)
        if match is None or int(match[2]) == 0:
            raise InputError(f"shard must be i/N, such as 0/4, not {quoted(text)}")
        index, count = int(match[1]), int(match[2])
        if index >= count:
            raise InputError(
                f"shards count from 0, so the last of {count} is {count - 1}/{count}, not {text}"
            )
        return cls(index, count)
