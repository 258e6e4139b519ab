"""A family of cliques, laid out for the kernels.

A clique's unknowns are its moments and multipliers. The first `inner` are its own, moments first;
the others belong to the *border*, the dense system that all families share. One more entry is 1.
"""

from typing import NamedTuple

import numpy as np

from omloc.conic.arrow.lanes import LANES, packs
from omloc.conic.program import Block, BlockProgram, Family, triangle
from omloc.model.arrays import Floats, Ints


class Pattern(NamedTuple):
    """The entries of a block that are the same affine form are one *class*: a Hankel pattern has few.

    `*_start` arrays delimit runs: each block's classes, and each class's entries and terms.
    A *link* is a term of an equality or coupling row, between its multiplier and a moment.
    """

    positive: int
    inner: int
    unknowns: int
    border: Ints
    sizes: Ints
    matrix_start: Ints
    class_start: Ints
    entry_start: Ints
    entry_row: Ints
    entry_column: Ints
    term_start: Ints
    term_unknown: Ints
    link_multiplier: Ints
    link_moment: Ints


class Data(NamedTuple):
    """Arrays (packs, length, LANES). The last pack is filled with copies, which `mask` keeps out of sums."""

    terms: Floats
    links: Floats
    cost: Floats
    mask: Floats


def packed(values: Floats) -> Floats:
    """(count, length) -> (packs, length, LANES)."""
    count, length = values.shape
    result = packs(-(-count // LANES), length)
    whole = count // LANES
    result[:whole] = values[: whole * LANES].reshape(whole, LANES, length).transpose(0, 2, 1)
    if whole < len(result):
        result[whole] = values[np.minimum(np.arange(whole * LANES, (whole + 1) * LANES), count - 1)].T
    return result


def unpacked(values: Floats, count: int) -> Floats:
    return values.transpose(0, 2, 1).reshape(len(values) * LANES, values.shape[1])[:count]


def lay_out(program: BlockProgram, family: Family, place: int | None) -> tuple[Pattern, Data]:
    """The border starts with the shared moments and the coupling rows.

    The family's own moments and multipliers are in it from `place` on, or with None are eliminated.
    """
    forms = [family.cost, family.equalities, family.coupling, *(block.entries for block in family.blocks)]
    used = np.flatnonzero(np.bincount(np.concatenate([f.slots for f in forms]))[1 : 1 + program.shared])
    coupled = np.flatnonzero(np.bincount(family.coupling.rows))
    local, own = family.local, family.local + family.equalities.height
    unknowns = own + len(used) + len(coupled)
    border = np.concatenate([used, program.shared + coupled])
    positive, inner = local, own
    if place is not None:
        positive, inner, border = 0, 0, np.concatenate([place + np.arange(own), border])
    unknown_of = np.full(1 + program.shared + local, unknowns)
    unknown_of[1 + used], unknown_of[1 + program.shared :] = own + np.arange(len(used)), np.arange(local)

    classes = [_classes(block, unknown_of) for block in family.blocks]
    rows, columns, entry_counts, term_unknowns, term_counts, values = (
        np.concatenate(
            [parts[k] for parts in classes] or [np.zeros((family.count, 0) if k == 5 else 0)], axis=-1
        )
        for k in range(6)
    )
    sizes = np.array([block.size for block in family.blocks], dtype=np.int64)
    link_rows = [
        local + family.equalities.rows,
        own + len(used) + np.searchsorted(coupled, family.coupling.rows),
    ]
    link_slots = np.concatenate([family.equalities.slots, family.coupling.slots])
    indices = (
        border,
        sizes,
        _starts(sizes**2),
        _starts([len(parts[2]) for parts in classes]),
        _starts(entry_counts),
        rows,
        columns,
        _starts(term_counts),
        term_unknowns,
        np.concatenate(link_rows),
        unknown_of[link_slots],
    )
    # Unsigned indices spare the kernels a test for negative ones.
    pattern = Pattern(positive, inner, unknowns, *(np.array(a, dtype=np.uint32) for a in indices))
    cost, mask = np.zeros((family.count, unknowns + 1)), packed(np.ones((family.count, 1)))
    cost[:, unknown_of[family.cost.slots]] = family.cost.values
    mask.reshape(-1)[family.count :] = 0
    links = np.hstack([family.equalities.values, family.coupling.values])
    return pattern, Data(packed(values), packed(links), packed(cost), mask)


def _starts(counts: Ints | list[int]) -> Ints:
    return np.concatenate([[0], np.cumsum(counts)])


def _classes(block: Block, unknown_of: Ints) -> tuple[np.ndarray, ...]:
    """Entries' rows and columns, entries per class, terms' unknowns, terms per class, and terms' values."""
    forms = block.entries
    starts = np.searchsorted(forms.rows, np.arange(forms.height + 1))
    unknowns, by_term = unknown_of[forms.slots], np.ascontiguousarray(forms.values.T)
    members: dict[tuple[bytes, bytes], list[int]] = {}
    for entry, (start, stop) in enumerate(zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True)):
        if start < stop:
            members.setdefault((unknowns[start:stop].tobytes(), by_term[start:stop].tobytes()), []).append(
                entry
            )
    groups = list(members.values())
    entries = np.array([entry for group in groups for entry in group], dtype=int)
    firsts = np.array([group[0] for group in groups], dtype=int)
    terms = np.array(
        [term for first in firsts for term in range(starts[first], starts[first + 1])], dtype=int
    )
    i, j = triangle(block.size)
    counts = np.array([len(group) for group in groups], dtype=int)
    return i[entries], j[entries], counts, unknowns[terms], np.diff(starts)[firsts], by_term[terms].T
