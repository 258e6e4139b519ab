"""Good sites for any lambda >= 0. Ranks tie the sites together, so neighbours descend as one."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from omloc.facilities.ground.instance import Instance, Siting
from omloc.facilities.ground.terrain import WORK_PER_PROJECTION
from omloc.facilities.kernels.descent import MOST_SITES, descend, workspace
from omloc.facilities.placing.shuffling import LEFT_FOR_THE_BOUND, Shuffler
from omloc.model.arrays import Floats, Ints
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.ordered_median import OrderedMedian

_SEARCH_WORK, _POLISH_WORK = 4e8, 3e8
_SEARCHED_POINTS = 1500
_NEIGHBOURS = 6
_CANDIDATES = 6
_TIE_BREAK = 0.1
"""The share of lambda's mean that a first descent adds to every rank, so that idle sites move too."""
_WORK_PER_POINT = 6
_WORK_PER_CALL = 3e4
_WORK_AT_ONCE = 1e8


def best_ranked(instance: Instance, lambdas: Lambda, starts: list[Floats]) -> Siting:
    """No worse than any of the `starts`, which are allowed."""
    exact = rough = RankedSearch(instance, lambdas)
    n, most = len(instance.clients), max(_SEARCHED_POINTS, 15 * instance.count)
    if n > 2 * most:
        kept = np.zeros(n, dtype=bool)
        kept[np.linspace(0, n - 1, most).astype(int)] = True
        sample = instance.clients.subset(np.flatnonzero(kept))
        few = OrderedMedian(lambdas).sampled(kept).lambdas
        rough = RankedSearch(replace(instance, clients=sample), few)
    found = [rough.shuffled(rough.descended(start), 1 / len(starts)) for start in starts]
    return exact.polished(min([*found, *starts], key=exact.value))


class RankedSearch:
    def __init__(self, instance: Instance, lambdas: Lambda) -> None:
        self.instance, self.lambdas, self.work = instance, lambdas, 0.0
        self.clients, self.terrain = instance.clients, instance.clients.terrain
        dense = np.array(lambdas.dense, dtype=float)
        self._exact, self._tied = dense[: np.flatnonzero(dense)[-1] + 1], dense + _TIE_BREAK * dense.mean()
        self._space, self._random = workspace(len(dense)), np.random.default_rng(0)
        self._shuffler = Shuffler(instance)

    def value(self, sites: Floats) -> float:
        self.work += len(self.clients) * (2 * len(sites) + _WORK_PER_POINT)
        return float(self.lambdas.ordered_sum(self.clients.paid(sites)))

    def _descend(self, sites: Floats, moving: Ints, lambdas: Floats, tol: float, most: int) -> Floats:
        """The other sites stay, and cap what the points pay. No heed is taken of the region."""
        clients = self.clients.capped(self.clients.paid(np.delete(sites, moving, axis=0)))
        x, each = sites[moving].ravel(), len(clients) * (len(moving) + _WORK_PER_POINT) + 5 * len(moving) ** 2
        most = min(most, int(_WORK_AT_ONCE / each) + 10)
        self.work += each * descend(clients.rule, clients.table, lambdas, x, tol, most, self._space)[1]
        self.work += 2 * len(clients) * (len(sites) - len(moving)) + _WORK_PER_CALL
        moved = sites.copy()
        moved[moving] = x.reshape(-1, 3)
        return moved

    def _jolted(self, sites: Floats, moving: Ints, share: float) -> Floats:
        """The descent must not start on a kink."""
        jolted, rows = sites.copy(), self._random.integers(len(self.clients), size=(2, len(moving)))
        towards = self.clients.places[rows].mean(axis=0) - sites[moving]
        jolted[moving] = self.terrain.nearest_places(sites[moving] + share * towards)
        return jolted

    def _local(self, sites: Floats, moving: Ints, tied: bool) -> Floats:
        steps = 25 + 8 * len(moving)
        moved = self._jolted(sites, moving, 1e-4)
        if tied:
            moved = self._descend(moved, moving, self._tied, 1e-4, steps // 2)
        moved = self._descend(moved, moving, self._exact, 1e-6, steps)
        if self.terrain.open or not (barred := ~self.terrain.allows(moved[moving])).any():
            return moved
        moved[moving[barred]] = self._shuffler.stands_near(moved[moving[barred]])
        if barred.all():
            return moved
        again = self._descend(moved, moving[~barred], self._exact, 1e-6, steps)
        return np.where(self.terrain.allows(again)[:, None], again, moved)

    def _near(self, sites: Floats, places: Floats, count: int) -> Ints:
        return np.argsort(self.terrain.distances(sites[:, None], places).min(axis=1), kind="stable")[:count]

    def _groups(self, sites: Floats) -> list[Ints]:
        """Overlapping groups of neighbours that hold every site."""
        groups, left = [], np.ones(len(sites), dtype=bool)
        while left.any():
            groups.append(self._near(sites, sites[left.argmax()][None], MOST_SITES))
            left[left.argmax()] = left[groups[-1]] = False
        return groups

    def descended(self, sites: Floats) -> Floats:
        for group in self._groups(sites):
            if not self.instance.budget.spent:
                sites = min(sites, self._local(sites, group, False), key=self.value)
        return sites

    def shuffled(self, sites: Floats, share: float) -> Floats:
        """Moves one or two sites to demand points, and keeps what then descends to less."""
        instance, value, idle = self.instance, self.value(sites), 0
        last = self.work + share * _SEARCH_WORK * instance.effort
        reserve = LEFT_FOR_THE_BOUND * instance.budget.remaining
        while (
            idle < 10 * instance.count + 40 and self.work < last and value > 0 and not instance.budget.spent
        ):
            if instance.budget.remaining < reserve:
                break
            shaken = self._swapped(sites)
            if self._random.random() < 0.3:
                shaken = self._swapped(shaken)
            changed = (shaken != sites).any(axis=1)
            ends = np.vstack([sites[changed], shaken[changed], *([] if changed.any() else [sites])])
            tried = self._local(shaken, self._near(shaken, ends, _NEIGHBOURS), self._random.random() < 0.5)
            reached = self.value(tried)
            idle = 0 if reached < value * (1 - 1e-4) else idle + 1
            if reached < value:
                sites, value = tried, reached
                instance.budget.report("placing")
        return sites

    def _swapped(self, sites: Floats) -> Floats:
        """The best of a few random moves, or just one of them."""
        allocation = self._shuffler.allocated(sites)
        own, second = self._shuffler.two_costs(allocation)
        count = 1 if self._random.random() < 0.4 else _CANDIDATES
        odds = np.cumsum(own ** self._random.choice([0, 1, 4]))
        rows = odds.searchsorted(self._random.random(count) * odds[-1])
        leaving = self._random.integers(len(sites), size=count)
        if self._random.random() < 0.25:
            leaving = allocation.owner[rows]
        places = self._shuffler.stands[rows]
        offered = self.clients.costs(self.terrain.distances(places[:, None], self.clients.places))
        paid = np.minimum(np.where(allocation.owner == leaving[:, None], second, own), offered)
        best, swapped = self.lambdas.ordered_sum(paid).argmin(), sites.copy()
        swapped[leaving[best]] = places[best]
        self.work += len(own) * (2 * len(sites) + 4 * count) + _WORK_PER_CALL
        return swapped

    def polished(self, sites: Floats) -> Siting:
        """The local optimum, inside the true region."""
        sites, last = self.terrain.surely_allowed(sites), self.work + _POLISH_WORK * self.instance.effort
        value = self.value(sites)
        for share in (0.0, 1e-3, 1e-5, 1e-7):
            before = value
            for group in self._groups(sites):
                if self.work > last or self.instance.budget.spent:
                    break
                free = self._descend(
                    self._jolted(sites, group, share), group, self._exact, 1e-15, 100 + 150 * len(group)
                )
                if (barred := group[~self.terrain.allows(free[group])]).size and not self.terrain.open:
                    free = self._along_borders(
                        sites, barred, np.setdiff1d(group, barred), share or 0.03, last
                    )
                tried = self.terrain.surely_allowed(free, sites)
                if (reached := self.value(tried)) < value:
                    sites, value = tried, reached
            if share and value > before * (1 - 1e-9) and not self.terrain.open:
                break
        return Siting(sites, value)

    def _along_borders(self, sites: Floats, barred: Ints, free: Ints, share: float, last: float) -> Floats:
        """A simplex search on the sites that press against the border, which only a projection knows."""
        from scipy.optimize import minimize

        terrain, size = self.terrain, share**0.5 * 0.3 * self.terrain.problem.span
        start, best, least = terrain.positions(sites[barred]), sites, self.value(sites)
        steepness = 0.02 * float(self.lambdas.ordered_sum(self.clients.weights)) / len(sites)

        def cost(shift: Floats) -> float:
            nonlocal best, least
            if self.work > last or self.instance.budget.spent:
                raise TimeoutError
            wanted, tried = terrain.places(start + size * shift.reshape(start.shape)), best.copy()
            tried[barred] = terrain.surely_allowed(wanted, sites[barred])
            self.work += _WORK_PER_CALL + WORK_PER_PROJECTION * len(barred)
            if len(free):
                moved = self._descend(
                    self._jolted(tried, free, 1e-9), free, self._exact, 1e-12, 40 * len(free)
                )
                tried = moved if terrain.allows(moved[free]).all() else tried
            if (value := self.value(tried)) < least:
                best, least = tried, value
            return value + steepness * float(terrain.distances(wanted, tried[barred]).sum())

        simplex = np.vstack([np.zeros(start.size), np.eye(start.size)])
        options = {"initial_simplex": simplex, "maxfev": 80 * start.size, "xatol": 1e-4, "fatol": np.inf}
        with suppress(TimeoutError):
            minimize(cost, simplex[0], method="Nelder-Mead", options=options | {"adaptive": start.size > 2})
        return best
