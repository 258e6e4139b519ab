"""A first sweep over very many points on the globe, with equal groups of neighbours standing in for them.

A member's distance is that of its group's middle, plus a first-order part that all but cancels over the
group, plus a part that the distance's curvature limits. So both halves of the objective err to second order.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.objectives.lambdas import Lambda
from omloc.model.problem import Problem
from omloc.model.spaces.cloud import Cloud
from omloc.model.spaces.globe import EARTH_RADIUS_KM as KM
from omloc.search.branching.cells import Cells
from omloc.search.branching.globe_scene import GlobeScene
from omloc.search.branching.grouped import group_size, most_of_half
from omloc.search.branching.landscape import Landscape, Minorants
from omloc.search.branching.ordered import assured


def _halved_order(keys: Floats, size: int) -> Ints:
    """An order of the columns of keys (k, n) in which each `size` in a row are close.

    The plane's slabs and strips would make long wedges round the poles.
    """
    order, parts = np.arange(keys.shape[1]), [(0, keys.shape[1])]
    while parts:
        start, stop = parts.pop()
        if (groups := -(-(stop - start) // size)) > 1:
            block, middle = keys.take(order[start:stop], axis=1), groups // 2 * size
            order[start:stop] = order[start:stop][
                np.argpartition(block[np.ptp(block, axis=1).argmax()], middle)
            ]
            parts += [(start, start + middle), (start + middle, stop)]
    return order


@dataclass(frozen=True, eq=False)
class GlobeGroups(Landscape):
    """Per group, in radians, of the members' weighted offsets: the length of their mean (`drift`), their mean
    length (`travel`) and mean length times distance (`scatter`); `radius` is the longest plain offset.
    """

    scene: GlobeScene
    weights: Floats
    weight_variance: Floats
    weight_range: Floats
    drift: Floats
    travel: Floats
    scatter: Floats
    radius: Floats
    leftovers: GlobeScene
    leftover_weights: Floats
    members: int
    plus: Lambda
    minus: Lambda

    @classmethod
    def of(cls, problem: Problem) -> "GlobeGroups":
        members, columns = group_size(problem.n), problem.embedded.T
        keys = (
            np.vstack([columns, problem.spread / KM * problem.weights / problem.weights.mean()])
            if problem.weighted
            else columns
        )
        order, rest = np.split(_halved_order(keys, members), [problem.n // members * members])
        weights, vectors = (
            problem.weights[order].reshape(-1, members),
            columns.take(order, axis=1).reshape(3, -1, members),
        )
        middles = (vectors * weights).sum(axis=2) + 1e-9 * weights[:, 0] * vectors[:, :, 0]
        middles /= np.linalg.norm(middles, axis=0)
        cosines = (vectors * middles[:, :, None]).sum(axis=0)
        across = vectors - cosines * middles[:, :, None]
        sines = np.linalg.norm(across, axis=0)
        angles, means = np.arctan2(sines, cosines) + 1e-15, weights.mean(axis=1)
        # Beyond a quarter turn a heading is too uncertain to cancel another.
        drifts = (across * (weights * angles / np.maximum(sines, 1e-15))).mean(axis=2)
        plus, minus = problem.objective.lambdas.split()
        return cls(
            problem,
            GlobeScene(Cloud(middles, problem.norm)),
            means,
            weights.var(axis=1),
            np.abs(weights - means[:, None]).max(axis=1),
            np.linalg.norm(drifts, axis=0)
            + 1e-14 * means
            + (weights * angles * (cosines < 0)).mean(axis=1) * 2,
            (weights * angles).mean(axis=1),
            (weights * angles**2).mean(axis=1),
            angles.max(axis=1),
            GlobeScene(Cloud(columns.take(rest, axis=1), problem.norm)),
            problem.weights[rest],
            members,
            plus.by_groups(members),
            minus,
        )

    @property
    def size(self) -> int:
        return self.scene.size

    def over(self, cells: Cells) -> Minorants:
        sight = self.scene.sight(cells)

        def shift(sign: int) -> Floats:
            """(B, g): how far a group's mean can be below (-1) or above (1) that of its middle."""
            return KM * np.minimum(
                self.drift + self.scatter / 2 * sight.bends(sign, self.radius), self.travel
            )

        below, heaviest = shift(-1), self.weights + self.weight_range
        if concave := bool(self.minus.values.any()):
            values = self.weights * sight.above
            spread = np.sqrt(self.weight_variance) * sight.far + KM * np.sqrt(heaviest * self.scatter)
            reach = self.weight_range * sight.far + KM * heaviest * self.radius
            others = self.leftover_weights * self.leftovers.sight(cells).above
            means = values + shift(1)[:, None]
            losses = most_of_half(
                self.minus, self.members, values, means, spread[:, None] ** 2, reach[:, None], others
            )
            sure_losses = assured(
                self._least_minus, self.weights * sight.near - reach, self.weights * sight.far + reach
            )

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            distances, under = sight.from_places(chosen, cells.positions(chosen, places))
            gains, rest = self.plus.by_rank(values := distances * self.weights), np.zeros((1, 1))
            if concave:
                common = np.minimum(gains, sure_losses[chosen])
                gains -= common
                rest = (means[chosen] @ common[:, :, None])[..., 0] - losses[chosen]
            row = under(gains * self.weights) - (gains * below[chosen]).sum(axis=1, keepdims=True)
            return row - 1e-10 * np.abs(row) + rest, (gains * values).sum(axis=1) + rest.mean(axis=1)

        return Minorants(np.full(len(cells), -np.inf), tight_at)

    @cached_property
    def _least_minus(self) -> Lambda:
        """What a group at each rank gets of the subtracted half, if the leftovers all come before it."""
        last = np.minimum(self.members * np.arange(2, self.size + 2), self.minus.n) - 1
        return Lambda.from_runs(self.members * self.minus.dense[last])

    def too_coarse(self, cells: Cells) -> Bools:
        return self.scene.radii(cells) < KM * np.sqrt(np.median(self.scatter / self.weights)) / 2
