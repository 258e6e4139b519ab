"""What each job may use, and which jobs a run takes. None of it changes an answer or a job's key."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from omloc.model.budget import usable_cores
from omloc.model.errors import InputError, quoted
from omloc.model.numbers import DECIMAL, positive, whole
from omloc.model.option import declared, option

_SIZE = re.compile(rf"({DECIMAL})\s*([kmgt])(?:i?b)?", re.IGNORECASE)
_SHARD = re.compile(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*")
_MOST_BYTES = 2**60
_MOST_PROCESSES = 1024


def _size(value: object, name: str) -> int:
    """In powers of 1024, as Slurm counts."""
    match = _SIZE.fullmatch(str(value).strip())
    size = float(match[1]) * 1024 ** ("kmgt".index(match[2].lower()) + 1) if match else 0
    if not 1 <= size <= _MOST_BYTES:
        raise InputError(f"{name} must be a size with its unit, such as 500MB or 4GB, not {quoted(value)}")
    return int(size)


@dataclass(frozen=True)
class Resources:
    """`timeout` is in seconds, and `memory_limit` in resident bytes of the solving process."""

    threads: int = option(parse=whole, default=1)
    timeout: float | None = option(parse=positive)
    memory_limit: int | None = option(parse=_size)


RESOURCE_KEYS = declared(Resources)


@dataclass(frozen=True)
class Allotment:
    """What a run's local processes have between them. `memory` is in bytes."""

    processes: int | None
    cores: int
    memory: int | None

    @classmethod
    def parse(cls, jobs: int | str | None, cores: int | str | None, memory: str | None) -> "Allotment":
        processes = None if jobs is None else whole(jobs, "jobs")
        if processes and processes > _MOST_PROCESSES:
            raise InputError(f"jobs must be at most {_MOST_PROCESSES:,}, not {processes:,}")
        usable = usable_cores() if cores is None else min(whole(cores, "cores"), usable_cores())
        return cls(processes, usable, None if memory is None else _size(memory, "total-memory"))

    def divided(self, wanted: Resources, note: Callable[[str], None]) -> tuple[int, Resources]:
        """How many jobs run at once, and what each gets."""
        cores = self.cores
        processes = self.processes or max(cores // wanted.threads, 1)
        threads = min(wanted.threads, max(cores // processes, 1))
        if processes > cores:
            note(
                f"{processes} jobs at once are more than the cores ({cores}), so their times will be too long"
            )
        if threads < wanted.threads:
            note(f"threads is lowered to {threads}, so that all the jobs fit the cores ({cores})")
        share = None if self.memory is None else max(self.memory // processes, 1)
        return processes, replace(wanted, threads=threads, memory_limit=wanted.memory_limit or share)


def shard_slice(text: str) -> slice:
    """The jobs that shard i/N takes: every N-th, from the i-th on."""
    match = _SHARD.fullmatch(text)
    if match is None or int(match[2]) == 0:
        raise InputError(f"shard must be i/N, such as 0/4, not {quoted(text)}")
    index, count = int(match[1]), int(match[2])
    if index >= count:
        raise InputError(f"shards count from 0, so the last of {count} is {count - 1}/{count}, not {text}")
    return slice(index, None, count)
