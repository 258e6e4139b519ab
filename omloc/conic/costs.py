"""What a program will cost each back end, from its predicted shape alone."""

from collections.abc import Sequence
from contextlib import suppress

from omloc.conic.program import FamilyShape
from omloc.model import control_groups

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


def available_memory() -> int:
    """Bytes that are free, within the limits of a container or a batch job."""
    import psutil

    limits = [psutil.virtual_memory().available, control_groups.free_memory()]
    with suppress(ImportError):
        import resource

        if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            limits.append(address_space - int(psutil.Process().memory_info().vms))
    return max(int(min(limits)), 0)
