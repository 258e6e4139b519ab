"""The points' convex hull, worked out only where it is asked about."""

import numpy as np
from scipy.spatial import ConvexHull

from omloc.model.arrays import ROUNDING, Floats, Ints

_ON_BORDER = 1e-11
_MOST_CUTS = 6


class InnerHull:
    """The hull of a growing part of the points (d, n), which must be centred and on their principal axes."""

    def __init__(self, columns: Floats, rows: Ints) -> None:
        self._columns = columns
        # Qhull is most accurate on a body that is about as thick as it is long.
        self._sizes = np.maximum(columns.max(axis=1), -columns.min(axis=1))
        self.corners = np.concatenate([rows, columns.argmin(axis=1), columns.argmax(axis=1), self._simplex()])
        self._build()

    def _simplex(self) -> Ints:
        """d + 1 points in no common plane: each the farthest from the flat through the earlier ones."""
        left = (self._columns - self._columns[:, :1]) / self._sizes[:, None]
        rows = [0]
        for _ in left:
            rows.append(int(np.einsum("jn,jn->n", left, left).argmax()))
            along = left[:, rows[-1]] / np.linalg.norm(left[:, rows[-1]])
            left -= along[:, None] * (along @ left)
        return np.array(rows)

    def _build(self) -> None:
        hull = ConvexHull(self._columns.T[self.corners] / self._sizes, qhull_options="Qt Q12")
        self.corners = self.corners[hull.vertices]
        self._normals, self._offsets = hull.equations[:, :-1] / self._sizes, -hull.equations[:, -1]
        self._middle = self._columns[:, self.corners].mean(axis=1)

    def _overshoots(self, x: Floats) -> Floats:
        """Per facet: how far x is along the way from the middle to it, where 1 is on it."""
        return self._normals @ (x - self._middle) / (self._offsets - self._normals @ self._middle)

    def cuts(self, x: Floats) -> list[tuple[Floats, float]]:
        """Half-spaces normal . y <= offset that hold all points and not x; none if x is in the hull."""
        while True:
            overshoots, cuts, beyond = self._overshoots(x), [], []
            for facet in np.argsort(-overshoots)[:_MOST_CUTS]:
                if overshoots[facet] > 1 + _ON_BORDER:
                    normal = self._normals[facet] / np.linalg.norm(self._normals[facet])
                    heights = normal @ self._columns
                    cuts.append((normal, float(heights.max()) + ROUNDING))
                    beyond.append(int(heights.argmax()))
            size, before = len(self.corners), set(self.corners.tolist())
            if new := sorted(set(beyond) - before):
                self.corners = np.append(self.corners, new)
                self._build()
            if not new or (len(self.corners) == size and before == set(self.corners.tolist())):
                return [(normal, offset) for normal, offset in cuts if normal @ x > offset]

    def pulled_in(self, x: Floats) -> Floats:
        """x itself if it is in the hull, else where the way to it from the middle leaves the hull."""
        overshoot = float(self._overshoots(x).max())
        return x if overshoot <= 1 else self._middle + (x - self._middle) / overshoot
