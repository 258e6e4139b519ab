"""Many tiny linear programs at once, by the dual simplex method.

Per box:  minimise t over mixtures p of its vertices, with  minorant_j . p <= t  and  limit_c . p <= 0.
The answer only suggests multipliers. The bound is worked out from them and the original rows,
so it holds whatever the pivots did.
"""

import numpy as np

from omloc.model.arrays import Bools, Floats

_TOLERANCE = 1e-10
_MOST_PIVOTS = 24


class VertexPrograms:
    """The tableau (B, 1 + V + R, 1 + V) gives t, p and the R slacks from 1 and V non-basic variables."""

    def __init__(self, first: Floats, threshold: float) -> None:
        boxes, vertices = first.shape
        rows, best = np.arange(boxes), first.argmin(axis=1)
        self._origin = first[rows, best]
        rise = first - self._origin[:, None]
        needed = threshold - self._origin if np.isfinite(threshold) else 0.0
        self._scale = np.maximum(np.maximum(rise.max(axis=1), needed), 1e-300)
        table = np.zeros((boxes, vertices + 2, vertices + 1))
        table[:, 0, 1:] = rise / self._scale[:, None]
        table[:, 1:-1, 1:] = np.eye(vertices)
        table[rows, 1 + best] = np.append(1.0, -np.ones(vertices))
        table[rows, :, 1 + best] = 0
        table[rows, 0, 1 + best] = table[rows, -1, 1 + best] = 1
        self._table, self._vertices = table, vertices
        self._labels = np.tile(1 + np.arange(vertices), (boxes, 1))
        self._labels[rows, best] = vertices + 1
        self._rows = rise[:, None] / self._scale[:, None, None]
        self._is_minorant = np.ones(1, dtype=bool)

    def keep(self, chosen: Bools) -> None:
        self._table, self._labels, self._rows = self._table[chosen], self._labels[chosen], self._rows[chosen]
        self._origin, self._scale = self._origin[chosen], self._scale[chosen]

    def add_minorant(self, row: Floats) -> None:
        self._add(((row - self._origin[:, None]) / self._scale[:, None])[:, None], is_minorant=True)

    def add_limits(self, rows: Floats) -> None:
        """(B, C, V): vertex values of concave functions that are at most zero at feasible points."""
        self._add(rows / np.maximum(np.abs(rows).max(axis=2, keepdims=True), 1e-300), is_minorant=False)

    def _add(self, rows: Floats, is_minorant: bool) -> None:
        slacks = is_minorant * self._table[:, :1] - rows @ self._table[:, 1 : 1 + self._vertices]
        self._table = np.concatenate([self._table, slacks], axis=1)
        self._rows = np.concatenate([self._rows, rows], axis=1)
        self._is_minorant = np.append(self._is_minorant, [is_minorant] * rows.shape[1])

    @property
    def mixture(self) -> Floats:
        """(B, V)."""
        shares = np.maximum(self._table[:, 1 : 1 + self._vertices, 0], 0)
        return shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)

    def solve(self) -> Floats:
        """(B,) valid bounds; inf for a box whose limits cannot all hold."""
        table, empty = self._table, np.zeros(len(self._table), dtype=bool)
        live = np.arange(len(table))
        for _ in range(_MOST_PIVOTS):
            levels = table[live, 1:, 0]
            broken = levels.min(axis=1) < -_TOLERANCE
            live, leaving = live[broken], 1 + levels.argmin(axis=1)[broken]
            if not len(live):
                break
            row = table[live, leaving]
            usable = row[:, 1:] > _TOLERANCE
            if (stuck := ~usable.any(axis=1)).any():
                empty[live[stuck]] = self._proves_empty(live[stuck], leaving[stuck])
                live, leaving, row, usable = live[~stuck], leaving[~stuck], row[~stuck], usable[~stuck]
            ratios = (np.maximum(table[live, 0, 1:], 0) + 1e-13) / np.where(usable, row[:, 1:], 1.0)
            entering = 1 + np.where(usable, ratios, np.inf).argmin(axis=1)
            column = table[live, :, entering] / row[np.arange(len(live)), entering][:, None]
            table[live] -= column[:, :, None] * row[:, None, :]
            table[live, :, entering] = column
            self._labels[live, entering - 1] = leaving
        multipliers = self._multipliers(np.arange(len(table)), table[:, 0, 1:])
        total = multipliers @ self._is_minorant
        least = _least_of_mix(multipliers, self._rows) / np.maximum(total, 1e-9)
        return np.where(empty, np.inf, np.where(total > 1e-9, self._origin + self._scale * least, -np.inf))

    def _multipliers(self, boxes: np.ndarray, costs: Floats) -> Floats:
        spread = np.zeros((len(boxes), self._table.shape[1]))
        spread[np.arange(len(boxes))[:, None], self._labels[boxes]] = np.maximum(costs, 0)
        return spread[:, 1 + self._vertices :]

    def _proves_empty(self, boxes: np.ndarray, rows: np.ndarray) -> Bools:
        ray = self._multipliers(boxes, -self._table[boxes, rows, 1:])
        ray += rows[:, None] == 1 + self._vertices + np.arange(ray.shape[1])
        return _least_of_mix(ray * ~self._is_minorant, self._rows[boxes]) > 0


def _least_of_mix(multipliers: Floats, rows: Floats) -> Floats:
    mixed, sizes = multipliers[:, None] @ rows, multipliers[:, None] @ np.abs(rows)
    return (mixed - 1e-14 * sizes)[:, 0].min(axis=1)
