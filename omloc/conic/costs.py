"""What a program will cost each back end, from its predicted shape alone."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from omloc.conic.program import FamilyShape

_ARROW_LANES = 8
_MOST_ARROW_BORDER = 8000


def _entries(shape: FamilyShape) -> list[int]:
    return [size * (size + 1) // 2 for size in shape.block_sizes]


def _unknowns(shape: FamilyShape) -> int:
    return shape.shared + shape.local + shape.equalities


def arrow_work(shapes: Sequence[FamilyShape]) -> int:
    """Multiplications in one iteration of a method that uses the cliques."""
    return sum(
        max(shape.count, _ARROW_LANES)
        * (_unknowns(shape) ** 3 // 6 + 2 * sum(entries**2 + 500 for entries in _entries(shape)))
        for shape in shapes
    )


def clarabel_work(shapes: Sequence[FamilyShape]) -> int:
    """The same for Clarabel, which factors a dense matrix for each block and pays for each cone."""
    return sum(
        shape.count
        * (_unknowns(shape) ** 3 + sum(3 * entries**3 + 80_000 for entries in _entries(shape) if entries > 1))
        for shape in shapes
    )


def fits_arrow(shapes: Sequence[FamilyShape]) -> bool:
    """Its shared system is dense."""
    return max(shape.shared for shape in shapes) <= _MOST_ARROW_BORDER


def memory(shapes: Sequence[FamilyShape], solver: str, threads: int = 1) -> int:
    """Bytes to build the program and, if a solver is named, to solve it."""
    need = sum((60 * shape.count + 400) * shape.terms for shape in shapes)
    for shape in shapes:
        unknowns, squares = _unknowns(shape), sum(size**2 for size in shape.block_sizes)
        if solver == "arrow":
            factor = (shape.local + shape.equalities) * unknowns
            need += (
                8 * (shape.count + _ARROW_LANES) * (factor + 12 * squares) + (32 + 64 * threads) * unknowns**2
            )
        elif solver == "clarabel":
            need += 64 * shape.count * (unknowns**2 + sum(entries**2 + 200 for entries in _entries(shape)))
        elif solver == "mosek":
            need += 48 * shape.count * (unknowns**2 + 8 * squares)
    return need


def _control_group_limits() -> Iterator[Path]:
    """Containers and batch systems set their limit on this process's control group, or on one above it."""
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            group = Path(line.split(":", 2)[-1].lstrip("/"))
            for folder in (group, *group.parents):
                yield Path("/sys/fs/cgroup", folder, "memory.max")
                yield Path("/sys/fs/cgroup/memory", folder, "memory.limit_in_bytes")


def available_memory() -> int:
    """Bytes that are free, within the limits of a container or a batch job."""
    import psutil

    limits = [int(psutil.virtual_memory().available)]
    for path in _control_group_limits():
        with suppress(OSError, ValueError):
            limits.append(int(path.read_text()))
    with suppress(ImportError):
        import resource

        if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            limits.append(address_space - int(psutil.Process().memory_info().vms))
    return max(min(limits), 0)
