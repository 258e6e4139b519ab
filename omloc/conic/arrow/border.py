"""Factorising the border: densely, unless the families share few moments each, as along a chain."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from omloc.model.arrays import Bools, Floats, Ints

_LEAST_SPARSE = 400
_MOST_SPARSE_SHARE = 0.1

Solver = Callable[[Floats], Floats]


def factorised(is_moment: Bools, places: Sequence[tuple[Ints, Ints]], values: list[Floats]) -> Solver | None:
    """Each family gives its entries of the lower triangle. None if the matrix is unusable."""
    if not all(np.isfinite(part).all() for part in values):
        return None
    size = len(is_moment)
    sparse = size >= _LEAST_SPARSE and 2 * sum(map(len, values)) <= _MOST_SPARSE_SHARE * size**2
    return (_sparse if sparse else _dense)(is_moment, places, values)


def _dense(is_moment: Bools, places: Sequence[tuple[Ints, Ints]], values: list[Floats]) -> Solver:
    matrix = np.zeros((len(is_moment), len(is_moment)))
    for place, part in zip(places, values, strict=True):
        matrix[place] += part
    matrix += np.tril(matrix, -1).T
    rows = matrix[~is_moment]
    scale = _scale(is_moment, np.diag(matrix), lambda by: np.abs(rows * by).max(axis=1, initial=0))
    matrix *= scale * scale[:, None]
    matrix[np.diag_indices_from(matrix)] += _nudge(is_moment)
    with warnings.catch_warnings(action="ignore"):
        factors = lu_factor(matrix, overwrite_a=True, check_finite=False)
    return lambda right: scale * lu_solve(factors, scale * right, check_finite=False)


def _sparse(is_moment: Bools, places: Sequence[tuple[Ints, Ints]], values: list[Floats]) -> Solver | None:
    from scipy.sparse import csr_matrix, diags, tril
    from scipy.sparse.linalg import splu

    lower = csr_matrix((np.concatenate(values), tuple(np.hstack(places))), shape=(len(is_moment),) * 2)
    matrix: Any = lower + tril(lower, -1).T
    rows = abs(matrix[~is_moment])
    scale = _scale(is_moment, matrix.diagonal(), lambda by: (rows @ diags(by)).max(axis=1).toarray().ravel())
    try:
        factors = splu((diags(scale) @ matrix @ diags(scale) + diags(_nudge(is_moment))).tocsc())
    except RuntimeError:
        return None
    return lambda right: scale * factors.solve(scale * right)


def _scale(is_moment: Bools, diagonal: Floats, row_sizes: Callable[[Floats], Floats]) -> Floats:
    """Moments get a unit diagonal, and each multiplier's row a largest entry of 1."""
    diagonal = np.abs(diagonal)
    scale = 1 / np.sqrt(np.where(is_moment & (diagonal > 0), diagonal, diagonal.max() or 1.0))
    if not is_moment.all():
        sizes = np.maximum(row_sizes(scale * is_moment), np.sqrt(diagonal[~is_moment]))
        scale[~is_moment] = 1 / np.where(sizes > 0, sizes, 1.0)
    return scale


def _nudge(is_moment: Bools) -> Floats:
    """Redundant rows would make the matrix singular; refinement undoes this."""
    return np.where(is_moment, 1e-15, -1e-13)
