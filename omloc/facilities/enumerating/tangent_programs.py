"""A few points and a lambda that never rises: branch on who uses which site.

Once that is settled the problem is convex. With tangents in place of the distances it is a linear program,
whose multipliers are checked here. Of the region it knows only the box.
"""

from dataclasses import replace

import numpy as np

from omloc.facilities.ground.instance import Instance, Siting
from omloc.model.arrays import EPS, Floats
from omloc.model.objectives.lambdas import Lambda
from omloc.model.spaces.cloud import Cloud

MOST_POINTS = 10
_MOST_PROGRAMS, _MOST_ROUNDS = 1500, 40
_EXISTING = -1


def close_by_assignments(instance: Instance, lambdas: Lambda, best: Siting) -> Siting:
    """The space is flat."""
    programs, clients = TangentPrograms(instance, lambdas, best), instance.clients
    waiting, least = [(best.bound, tuple[int, ...]())], np.inf
    while waiting and programs.solved < _MOST_PROGRAMS and not instance.budget.spent:
        bound, owners = waiting.pop()
        for _ in range(_MOST_ROUNDS if len(owners) == len(clients) else len(owners) > 1):
            proved, sites, sharpened = programs.solve(owners)
            bound = max(bound, proved)
            if sites is not None and len(owners) == len(clients) and clients.terrain.allows(sites).all():
                best = best.then(Siting(sites, float(lambdas.ordered_sum(clients.paid(sites)))))
            if best.value - bound <= instance.close(best.value) or not sharpened:
                break
        if len(owners) == len(clients) or best.value - bound <= instance.close(best.value):
            least = min(least, bound)
            if least <= best.bound < best.value - instance.close(best.value):
                return best  # The region's constraints are what leaves the gap.
            continue
        # Sites are alike, so a point opens only the first that is unused.
        choices = list(range(min(max(owners, default=_EXISTING) + 2, instance.count)))
        choices += [_EXISTING] * bool(np.isfinite(clients.caps[programs.order[len(owners)]]))
        waiting += [(bound, (*owners, choice)) for choice in choices]
    return replace(best, bound=max(best.bound, min([least, *(bound for bound, _ in waiting)])))


class TangentPrograms:
    """The variables are the sites, the costs y, and for each step (k, delta) of lambda a level and the
    excesses over it. Their unit is the most that a point can pay in an answer as good as the known one."""

    def __init__(self, instance: Instance, lambdas: Lambda, best: Siting) -> None:
        clients, region = instance.clients, instance.clients.terrain.region
        self.clients, self.solved, self.unit = clients, 0, best.value / lambdas.values[0] * (1 + 1e-9)
        n, d, (ranks, deltas) = len(clients), region.dimension, lambdas.steps
        self.order, self._shape, self._first = _spread_out(instance), (instance.count, d), instance.count * d
        self._length = self.unit / clients.weights.max()
        self._points, self._weights = (
            clients.places[:, :d] / self._length,
            clients.weights / clients.weights.max(),
        )
        self._cloud = Cloud(self._points.T, clients.terrain.problem.norm)
        self._tangents = [[*np.eye(d), *-np.eye(d)] for _ in range(n)]
        self._costs = np.concatenate(
            [
                np.zeros(self._first + n),
                *(delta * np.append(k, np.ones(n)) for k, delta in zip(ranks, deltas, strict=True)),
            ]
        )
        self._ends = np.tile([0.0, 1.0], (len(self._costs), 1))
        self._ends[: self._first] = (
            np.tile(np.transpose([region.lower, region.upper]), (instance.count, 1)) / self._length
        )
        excesses = np.kron(np.eye(len(ranks)), -np.column_stack([np.ones(n), np.eye(n)]))
        self._ranking = np.hstack(
            [np.zeros((n * len(ranks), self._first)), np.tile(np.eye(n), (len(ranks), 1)), excesses]
        )

    def solve(self, owners: tuple[int, ...]) -> tuple[float, Floats | None, bool]:
        """A bound if the first points in `order` use these sites; the sites; whether a tangent is new."""
        from scipy.optimize import linprog

        d, ends, self.solved = self._shape[1], self._ends.copy(), self.solved + 1
        rows, limits = [self._ranking], [np.zeros(len(self._ranking))]
        for i, owner in zip(self.order, owners, strict=False):
            if owner == _EXISTING:
                ends[self._first + i, 0] = min(self.clients.caps[i] / self.unit, 1.0)
                continue
            slopes = self._weights[i] * np.array(self._tangents[i])
            rows.append(np.zeros((len(slopes), len(ends))))
            rows[-1][:, owner * d : (owner + 1) * d], rows[-1][:, self._first + i] = slopes, -1
            limits.append(slopes @ self._points[i])
        matrix, limit = np.vstack(rows), np.concatenate(limits)
        # With no ceiling on the costs the program is never infeasible, and so always has multipliers.
        unbounded = np.where(np.arange(len(ends))[:, None] < self._first, ends, ends + [0, np.inf])
        found = linprog(self._costs, A_ub=matrix, b_ub=limit, bounds=unbounded)
        if found.x is None:
            return 0.0, None, False
        multipliers = np.maximum(-found.ineqlin.marginals, 0)
        reduced = self._costs + multipliers @ matrix
        sizes = (self._costs + multipliers @ np.abs(matrix)) @ np.abs(ends).max(
            axis=1
        ) + multipliers @ np.abs(limit)
        bound = (reduced[:, None] * ends).min(axis=1).sum() - multipliers @ limit - 256 * EPS * sizes
        sites = found.x[: self._first].reshape(self._shape)
        sharpened = self._sharpen(owners, sites, found.x[self._first :])
        return float(bound * self.unit), self.clients.terrain.places(sites * self._length), sharpened

    def _sharpen(self, owners: tuple[int, ...], sites: Floats, costs: Floats) -> bool:
        offsets = self._cloud.offsets(sites)
        distances = self._cloud.lengths(offsets)
        directions, added = self._cloud.directions(offsets, distances), False
        for i, owner in zip(self.order, owners, strict=False):
            if owner != _EXISTING and self._weights[i] * distances[owner, i] > costs[i] + 1e-7:
                self._tangents[i].append(directions[owner, :, i])
                added = True
        return added


def _spread_out(instance: Instance) -> list[int]:
    """The points, each the farthest from those before it, so that bad choices show early."""
    clients, order = instance.clients, list[int]()
    paid = clients.paid(clients.places.mean(axis=0)[None])
    while len(order) < len(clients):
        order.append(int(paid.argmax()))
        paid = clients.paid(clients.places[order])
        paid[order] = -1
    return order
