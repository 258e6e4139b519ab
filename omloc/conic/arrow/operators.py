"""A clique's linear maps, on one pack: F(y), its adjoint, the links, and the Newton matrix."""

from omloc.conic.arrow.dense import Pointer, fill, lower_row
from omloc.conic.arrow.lanes import skip, splat
from omloc.conic.arrow.layout import Pattern
from omloc.runtime.compiled import routine


@routine
def evaluate(matrix: Pointer, pattern: Pattern, block: int, terms: Pointer, vector: Pointer) -> None:
    """matrix = the block's F at `vector`, whose last entry multiplies the constant."""
    size = int(pattern.sizes[block])
    fill(matrix, size * size, splat(0.0))
    for kind in range(pattern.class_start[block], pattern.class_start[block + 1]):
        value = splat(0.0)
        for term in range(pattern.term_start[kind], pattern.term_start[kind + 1]):
            value += terms[term] * vector[pattern.term_unknown[term]]
        for entry in range(pattern.entry_start[kind], pattern.entry_start[kind + 1]):
            i, j = int(pattern.entry_row[entry]), int(pattern.entry_column[entry])
            matrix[i * size + j] = matrix[j * size + i] = value


@routine
def subtract_forces(
    result: Pointer, pattern: Pattern, terms: Pointer, links: Pointer, duals: Pointer, vector: Pointer
) -> None:
    """Takes <F_k, Z> + (E'm)_k from each moment and the constant, and (E y)_r from each multiplier."""
    for block in range(len(pattern.sizes)):
        size, matrix = int(pattern.sizes[block]), skip(duals, pattern.matrix_start[block])
        for kind in range(pattern.class_start[block], pattern.class_start[block + 1]):
            value = splat(0.0)
            for entry in range(pattern.entry_start[kind], pattern.entry_start[kind + 1]):
                i, j = int(pattern.entry_row[entry]), int(pattern.entry_column[entry])
                value += matrix[i * size + j] * splat(1.0 if i == j else 2.0)
            for term in range(pattern.term_start[kind], pattern.term_start[kind + 1]):
                result[pattern.term_unknown[term]] -= terms[term] * value
    for link in range(len(pattern.link_moment)):
        multiplier, moment = pattern.link_multiplier[link], pattern.link_moment[link]
        result[moment] -= links[link] * vector[multiplier]
        result[multiplier] -= links[link] * vector[moment]


@routine
def add_curvature(
    lower: Pointer, pattern: Pattern, block: int, terms: Pointer, z: Pointer, y: Pointer, work: Pointer
) -> None:
    """lower[k, l] += <F_k, Z F_l Y>, class by class. The constant's row, the last, is not used."""
    size, first = int(pattern.sizes[block]), int(pattern.class_start[block])
    entries, rows, columns = pattern.entry_start, pattern.entry_row, pattern.entry_column
    start = int(entries[first])
    by_unknown, by_entry = work, skip(work, pattern.unknowns + 1 - start)
    for kind in range(first, pattern.class_start[block + 1]):
        stop = int(entries[kind + 1])
        fill(skip(by_entry, start), stop - start, splat(0.0))
        for entry in range(entries[kind], stop):
            i, j = int(rows[entry]) * size, int(columns[entry]) * size
            zi, zj, yi, yj = skip(z, i), skip(z, j), skip(y, i), skip(y, j)
            share = splat(0.5 if i == j else 1.0)
            for other in range(start, stop):
                k, l = rows[other], columns[other]  # noqa: E741
                by_entry[other] += share * ((zi[k] * yj[l] + zj[k] * yi[l]) + (zi[l] * yj[k] + zj[l] * yi[k]))
        fill(by_unknown, pattern.unknowns + 1, splat(0.0))
        for earlier in range(first, kind + 1):
            value = splat(0.0)
            for other in range(entries[earlier], entries[earlier + 1]):
                value += by_entry[other] * splat(0.5 if rows[other] == columns[other] else 1.0)
            value *= splat(0.5 if earlier == kind else 1.0)
            for term in range(pattern.term_start[earlier], pattern.term_start[earlier + 1]):
                by_unknown[pattern.term_unknown[term]] += terms[term] * value
        for term in range(pattern.term_start[kind], pattern.term_start[kind + 1]):
            unknown, factor = int(pattern.term_unknown[term]), terms[term]
            row = lower_row(lower, unknown)
            for column in range(unknown + 1):
                row[column] += factor * by_unknown[column]
            for later in range(unknown, pattern.unknowns):
                lower_row(lower, later)[unknown] += factor * by_unknown[later]


@routine
def add_links(lower: Pointer, pattern: Pattern, links: Pointer, penalty: Pointer) -> None:
    """Enters -E, and penalty E'E for the clique's own equalities, since a moment may occur in no block."""
    count = len(pattern.link_moment)
    row_start = 0
    for link in range(count):
        multiplier, moment = int(pattern.link_multiplier[link]), int(pattern.link_moment[link])
        if multiplier != pattern.link_multiplier[row_start]:
            row_start = link
        if moment == pattern.unknowns:
            continue
        lower_row(lower, max(multiplier, moment))[min(multiplier, moment)] -= links[link]
        if multiplier < pattern.inner:
            for other in range(row_start, link + 1):
                partner = int(pattern.link_moment[other])
                lower_row(lower, max(moment, partner))[min(moment, partner)] += (
                    penalty[0] * links[link] * links[other]
                )
