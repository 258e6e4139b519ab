"""Small dense linear algebra on packs. Square matrices are stored by rows; `lower` ones as packed rows."""

from typing import Any

from omloc.conic.arrow.lanes import all_positive, if_above, root, skip, splat
from omloc.runtime.compiled import routine

Pointer = Any
Pack = Any

_LEAST_PIVOT = 1e-14


@routine
def fill(target: Pointer, length: int, value: Pack) -> None:
    for i in range(length):
        target[i] = value


@routine
def dot(left: Pointer, right: Pointer, length: int) -> Pack:
    # Two sums, so that each addition need not wait for the last.
    even = odd = splat(0.0)
    for k in range(0, length - 1, 2):
        even += left[k] * right[k]
        odd += left[k + 1] * right[k + 1]
    if length % 2:
        even += left[length - 1] * right[length - 1]
    return even + odd


@routine
def four_dots(a: Pointer, b: Pointer, c: Pointer, d: Pointer, common: Pointer, length: int) -> Any:
    first = second = third = fourth = splat(0.0)
    for k in range(length):
        value = common[k]
        first += a[k] * value
        second += b[k] * value
        third += c[k] * value
        fourth += d[k] * value
    return first, second, third, fourth


@routine
def add_product(target: Pointer, left: Pointer, right: Pointer, size: int) -> None:
    """target += left right'."""
    whole = size - size % 4
    for j in range(size):
        row = skip(right, j * size)
        for i in range(0, whole, 4):
            a, out = skip(left, i * size), skip(target, i * size + j)
            sums = four_dots(a, skip(a, size), skip(a, 2 * size), skip(a, 3 * size), row, size)
            out[0] += sums[0]
            out[size] += sums[1]
            out[2 * size] += sums[2]
            out[3 * size] += sums[3]
        for i in range(whole, size):
            target[i * size + j] += dot(skip(left, i * size), row, size)


@routine
def subtract_symmetrised(target: Pointer, left: Pointer, right: Pointer, size: int, work: Pointer) -> None:
    """target -= the symmetric part of left right'."""
    fill(work, size * size, splat(0.0))
    add_product(work, left, right, size)
    for i in range(size):
        for j in range(size):
            target[i * size + j] -= splat(0.5) * (work[i * size + j] + work[j * size + i])


@routine
def cholesky(factor: Pointer, matrix: Pointer, change: Pointer, step: float, size: int) -> bool:
    """Of matrix + step * change, with reciprocals on the diagonal. False unless all lanes are positive."""
    length = splat(step)
    for j in range(size):
        row = skip(factor, j * size)
        pivot = matrix[j * size + j] + length * change[j * size + j] - dot(row, row, j)
        if not all_positive(pivot):
            return False
        row[j] = splat(1.0) / root(pivot)
        for i in range(j + 1, size):
            entry = matrix[i * size + j] + length * change[i * size + j]
            factor[i * size + j] = (entry - dot(skip(factor, i * size), row, j)) * row[j]
    return True


@routine
def invert(inverse: Pointer, factor: Pointer, size: int, work: Pointer) -> None:
    """From a `cholesky` factor."""
    for j in range(size):
        column = skip(work, j * size)
        column[j] = factor[j * size + j]
        for i in range(j + 1, size):
            column[i] = (
                splat(0.0) - dot(skip(factor, i * size + j), skip(column, j), i - j) * factor[i * size + i]
            )
    for i in range(size):
        for j in range(i + 1):
            entry = dot(skip(work, i * size + i), skip(work, j * size + i), size - i)
            inverse[i * size + j] = inverse[j * size + i] = entry


@routine
def lower_row(lower: Pointer, i: int) -> Pointer:
    return skip(lower, i * (i + 1) // 2)


@routine
def eliminate(lower: Pointer, size: int, positive: int, inner: int) -> None:
    """In place, K = L J L' on the first `inner` columns, and the Schur complement on the rest.

    J is +1 on the first `positive` columns and -1 after them. The diagonal of L is held as reciprocals.
    """
    for top in range(0, size, 4):
        a, b = lower_row(lower, top), lower_row(lower, min(top + 1, size - 1))
        c, d = lower_row(lower, min(top + 2, size - 1)), lower_row(lower, min(top + 3, size - 1))
        for j in range(top):
            row, done = lower_row(lower, j), min(j, inner)
            plus = four_dots(a, b, c, d, row, min(done, positive))
            p, q, r, s = a[j] - plus[0], b[j] - plus[1], c[j] - plus[2], d[j] - plus[3]
            if done > positive:
                tails = skip(a, positive), skip(b, positive), skip(c, positive), skip(d, positive)
                minus = four_dots(
                    tails[0], tails[1], tails[2], tails[3], skip(row, positive), done - positive
                )
                p, q, r, s = p + minus[0], q + minus[1], r + minus[2], s + minus[3]
            scale = _column_scale(row, j, positive, inner)
            a[j], b[j], c[j], d[j] = p * scale, q * scale, r * scale, s * scale
        for i in range(top, min(top + 4, size)):
            own = lower_row(lower, i)
            for j in range(top, i + 1):
                row, done = lower_row(lower, j), min(j, inner)
                gain = dot(own, row, min(done, positive))
                loss = dot(skip(own, positive), skip(row, positive), max(done - positive, 0))
                entry = own[j] - gain + loss
                if j < i or i >= inner:
                    own[j] = entry * _column_scale(row, j, positive, inner)
                else:
                    # A pivot lost in rounding, or of a redundant equality, is raised to just above the noise.
                    pivot = entry if i < positive else splat(0.0) - entry
                    least = splat(_LEAST_PIVOT) * (gain + loss) + splat(1e-60)
                    own[j] = splat(1.0) / root(if_above(pivot, least, pivot, least * splat(100.0)))


@routine
def _column_scale(row: Pointer, j: int, positive: int, inner: int) -> Pack:
    if j >= inner:
        return splat(1.0)
    return row[j] if j < positive else splat(0.0) - row[j]
