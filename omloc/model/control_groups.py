"""The limits that a container or a batch system sets on this process, in either version of cgroups."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_ROOT = Path("/sys/fs/cgroup")
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
"""The limit, the use, and the prefix in memory.stat of the figures that include the groups below."""


def _folders(controller: str) -> Iterator[Path]:
    """This process's group and those above it, since any of them may hold the limit."""
    with suppress(OSError, ValueError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                mount, group = _ROOT / controller if controllers else _ROOT, Path(name.lstrip("/"))
                yield from (mount / folder for folder in (group, *group.parents))


@cache
def core_quota() -> float:
    """CPU time per second of the clock, or inf."""
    quotas = [math.inf]
    for folder in _folders("cpu"):
        for files in (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")):
            with suppress(OSError, ValueError):  # No limit reads "max", or -1.
                quota, period = (int(word) for file in files for word in (folder / file).read_text().split())
                if quota > 0:
                    quotas.append(quota / period)
    return min(quotas)


def free_memory() -> float:
    """Bytes left below the limit, or inf. Cached files count as free: the kernel drops them at need."""
    rooms = [math.inf]
    for folder in _folders("memory"):
        for limit, use, prefix in _MEMORY_FILES:
            with suppress(OSError, ValueError):
                rooms.append(int((folder / limit).read_text()))
                figures = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                cached = sum(int(figures.get(f"{prefix}{age}_file", 0)) for age in ("active", "inactive"))
                rooms[-1] -= max(int((folder / use).read_text()) - cached, 0)
    return min(rooms)
