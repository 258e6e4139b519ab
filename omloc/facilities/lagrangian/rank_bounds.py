"""Any lambda >= 0: bounds on the sums over a few ranges of ranks, and the best combination of them.

With N(s) the number of costs above s, the ranks a + 1 .. b sum to the integral of clip(N - a, 0, b - a).
If the cost of rank b lies in [low, high], then for any u >= high that is at least

    (b - a) low + sum_i (clip(cost_i, high, u) - high) - a (u - high)

and the sum in the middle has a Lagrangian bound like Weber's.
"""

from dataclasses import replace

import numpy as np

from omloc.facilities.covers.centers import least_largest
from omloc.facilities.enumerating.tangent_programs import MOST_POINTS, close_by_assignments
from omloc.facilities.ground.clients import Clients
from omloc.facilities.ground.instance import Instance, Siting
from omloc.facilities.lagrangian.least_sums import SumSearch, least_sum, priced
from omloc.facilities.lagrangian.pricing import Pricer
from omloc.facilities.placing.ranked_search import RankedSearch, best_ranked
from omloc.model.arrays import Floats
from omloc.model.objectives.lambdas import Lambda

Ranks = tuple[int, int]
"""(a, b): the ranks a + 1 .. b, counted from the largest cost."""

_SWEEP_WORK, _SWEEP_WORK_PER_POINT = (1e9, 4e9), 4e4
_SWEPT_RANGES, _PLAIN_RANGES = 4, 10
"""Those that end with the last rank need no sweep."""
_MOST_CEILINGS, _MOST_CLIPPINGS = 5, 6
_LEAST_STEP = 0.004
"""The share of a bound that is given up so that the sweep over the cost of rank b can take long steps."""
_SWEEP_LENGTH = 3.5
"""A sweep takes about this many steps, divided by the root of the share given up."""


def least_ordered(instance: Instance, lambdas: Lambda) -> Siting:
    n, quiet = len(instance.clients), replace(instance, effort=instance.effort / 4, auxiliary=True)
    weber = least_sum(quiet)
    proved, starts, steps = {(0, n): weber.bound}, [weber.sites], weber.steps
    if lambdas.values[0] > 0 and lambdas.ends[0] < n / 4 and lambdas.drops[0] > 0:
        center = least_largest(quiet)
        proved[0, 1], starts = center.bound, [*starts, center.sites]
    best = replace(best_ranked(instance, lambdas, starts), bound=combined(lambdas, proved), steps=steps)
    best = _with_clipped_searches(quiet, lambdas, best)
    if (
        n <= MOST_POINTS
        and lambdas.nonincreasing
        and instance.clients.terrain.problem.space.affine
        and not instance.is_done(best)
    ):
        best = close_by_assignments(instance, lambdas, best)
    ranges = [ranks for ranks in _ranges(lambdas, instance.clients.paid(best.sites)) if ranks not in proved]
    for ranks in ranges:
        if instance.is_done(best):
            break
        instance.report("bounding", best.value, best.bound, best.steps)
        sweep = Sweep(replace(quiet, effort=instance.effort / len(ranges)), best.sites, ranks)
        proved[ranks] = sweep.bound()
        best = best.then(replace(best, bound=combined(lambdas, proved), steps=sweep.boxes))
    return best


def _clipped(clients: Clients, low: float, high: float) -> Clients:
    """Each point pays clip(cost, low, high) - low."""
    return replace(clients.capped(np.maximum(np.minimum(clients.caps, high) - low, 0)), free=low)


def _with_clipped_searches(instance: Instance, lambdas: Lambda, best: Siting) -> Siting:
    """With the costs at its ends held, a range of ranks is a plain sum, which is far quicker to search."""
    search, stretches = RankedSearch(instance, lambdas), [1.0, 1.3, 0.75]
    for _ in range(_MOST_CLIPPINGS):
        if not stretches or instance.is_done(best):
            break
        paid = instance.clients.paid(best.sites)
        (a, b), costs = _ranges(lambdas, paid)[0], np.append(np.sort(paid)[::-1], 0.0)
        high, low = (stretches[0] * costs[a], costs[b]) if a else (np.inf, costs[b] / stretches[0])
        if high <= low or (a, b) == (0, len(paid)):
            break
        clipped = replace(instance, clients=_clipped(instance.clients, low, high), kept=best.sites)
        sites = search.descended(SumSearch(clipped).first().sites)
        if search.value(sites) < best.value * (1 - 1e-6):
            best = best.then(search.polished(sites))
        else:
            stretches.pop(0)
    return best


def _ranges(lambdas: Lambda, paid: Floats) -> list[Ranks]:
    """The ranges on which lambda is above some level, those first that hold most of the value."""
    levels, starts = np.unique(np.append(lambdas.values, 0)), lambdas.ends - lambdas.lengths
    most = _PLAIN_RANGES if (lambdas.drops[:-1] < 0).all() else _SWEPT_RANGES
    if len(levels) > most + 1:
        levels = np.append(0, np.quantile(lambdas.dense, (np.arange(most) + 0.5) / most, method="lower"))
        levels = np.unique(np.append(levels, lambdas.values.max() if levels.max() == 0 else 0))
    sums, worth = np.append(0, np.cumsum(np.sort(paid)[::-1])), dict[Ranks, float]()
    for below, level in zip(levels[:-1], levels[1:], strict=True):
        edges = np.diff((lambdas.values >= level).astype(int), prepend=0, append=0)
        for a, b in zip(starts[edges[:-1] > 0].tolist(), lambdas.ends[edges[1:] < 0].tolist(), strict=True):
            worth[a, b] = worth.get((a, b), 0.0) + (level - below) * (sums[b] - sums[a])
    return sorted(worth, key=lambda ranks: -worth[ranks])[:most]


def combined(lambdas: Lambda, proved: dict[Ranks, float]) -> float:
    """The most that follows for lambda from bounds on sums of ranks, given that the costs fall with the rank.

    A mixture of the ranges is a bound if none of its partial sums is above lambda's.
    """
    from scipy.optimize import linprog

    (first, last), bounds = np.array(list(proved)).T, np.array(list(proved.values()))
    ranks = np.setdiff1d(np.concatenate([lambdas.ends, first, last]), 0)
    room, used = np.cumsum(lambdas.dense)[ranks - 1], np.clip(ranks[:, None] - first, 0, last - first)
    usable = ~used[room == 0].any(axis=0) & (bounds > 0)
    if not usable.any():
        return 0.0
    loads, bounds = used[room > 0][:, usable] / room[room > 0, None], bounds[usable]
    loads, bounds = loads / loads.max(axis=0), bounds / loads.max(axis=0)
    shares = linprog(-bounds / bounds.max(), A_ub=loads, b_ub=np.ones(len(loads))).x
    shares = np.eye(len(bounds))[bounds.argmax()] if shares is None else np.maximum(shares, 0)
    return float(bounds @ shares / (loads @ shares).max()) * (1 - 1e-11)


class Sweep:
    """Bounds the sum of one range of ranks, going down through the costs that its last rank may have."""

    def __init__(self, instance: Instance, sites: Floats, ranks: Ranks) -> None:
        self.instance, self.sites, (self.a, self.b) = instance, sites, ranks
        self.costs = np.sort(instance.clients.paid(sites))[::-1]
        self.value = float(self.costs[self.a : self.b].sum())
        self.ceiling = float(self.costs[self.a - 1 : self.a + 1].mean()) if self.a else np.inf
        self.work, self.boxes = 0.0, 0
        self._last: Pricer | None = None

    def bound(self) -> float:
        instance, width = self.instance, self.b - self.a
        allowance = instance.effort * float(np.clip(_SWEEP_WORK_PER_POINT * len(self.costs), *_SWEEP_WORK))
        if self.value == 0:
            return 0.0
        if self.b == len(self.costs):  # No more than all points are ever above a cost, so there is no sweep.
            return self._best_above(0.0, instance.close(self.value), allowance)
        own = float(self.costs[self.b - 1])
        level = width * own + self._best_above(own, 1e-3 * self.value, allowance / 8)
        steps = max(2 * allowance / (self._last.work if self._last else 1.0), 4)

        def spare() -> float:
            return min(max(_LEAST_STEP, 0.15 * (1 - level / self.value), (_SWEEP_LENGTH / steps) ** 2), 0.2)

        level *= 1 - spare()
        high, self._last, above = level / width, None, 0.0
        while high > 0:
            if instance.budget.spent or self.work > 3 * allowance or level < 0.05 * self.value:
                return min(level, above)
            above = max(above, self._above(high, spare() / 4 * self.value, allowance / steps))
            level = min(level, (width * high + above) * (1 - spare() / 2))
            high = (level - above) / width
        return level

    def _best_above(self, low: float, close: float, most_work: float) -> float:
        """Tries ceilings about that of the known sites, and keeps the best. The bound is concave in it."""
        best, factor = self._above(low, close, most_work), 1.2
        for _ in range(_MOST_CEILINGS if self.a else 0):
            known = (self.b - self.a) * low + best
            if self.value - known <= 3 * close or self.work > 2 * most_work or self.instance.budget.spent:
                break
            kept, self.ceiling = self.ceiling, self.ceiling * factor
            if (bound := self._above(low, max(close, 0.05 * (self.value - known)), most_work)) > best:
                best = bound
            else:
                self.ceiling, factor = kept, factor**-0.6
        return best

    def _above(self, low: float, close: float, most_work: float) -> float:
        """A bound on the integral of clip(N - a, 0, b - a) from `low` on, wherever N <= b."""
        instance, last = self.instance, self._last
        if low >= self.ceiling:
            return 0.0
        clients = _clipped(instance.clients, low, self.ceiling)
        value = float(clients.paid(self.sites).sum())
        dropped = self.a * (self.ceiling - low) if self.a else 0.0
        if value - dropped <= close:
            return 0.0
        if last is None or abs(last.clients.free - low) > 0.05 * low or not low:
            pricer = priced(
                replace(instance, clients=clients, tol=close / value), self.sites, most_work, value
            )
        else:
            prices = last.best_prices + (last.clients.free - low) * np.where(last.best_prices > 0, 1.0, 0.0)
            pricer = last.moved_to(clients, prices, 0.015, value)
            pricer.refine(close, most_work)
        self._last, self.work, self.boxes = pricer, self.work + pricer.work, self.boxes + pricer.boxes
        return max(pricer.bound - dropped * (1 + 1e-14), 0.0)
