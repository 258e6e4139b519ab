"""The Lagrangian bound on a sum of costs. For any prices up to the caps,

    optimum >= sum_i price_i - P max_x sum_i max(0, price_i - cost_i(x))

Good prices come from a smoothed dual over a pool of sites. Only the maximum has to be rigorous.
"""

from collections.abc import Callable

import numpy as np

from omloc.facilities.ground.clients import Clients
from omloc.facilities.ground.raster import spaced
from omloc.facilities.ground.terrain import WORK_PER_PROJECTION
from omloc.facilities.kernels import dual
from omloc.facilities.kernels.descent import workspace
from omloc.facilities.kernels.gains import Market, climb, list_costs
from omloc.facilities.lagrangian.peak import highest_gain
from omloc.model.arrays import Floats, Ints
from omloc.model.budget import Budget

FIRST_WIDTH = 0.1
"""Over which the hinge is rounded, as a share of each price."""
_STIFFNESS = 10.0
_STEPS = 60
_FINE_WIDTH, _LEAST_WIDTH = 4e-3, 1e-9
_LEFT_FOR_THE_PROOF = 0.35
_PATIENCE = 8
_MOST_REFINEMENTS = 15
_MOST_SURPRISES = 12
_WORK_BEFORE_PROOF = 1e8
"""A long run proves what it has now and then, for the progress line and for Ctrl-C."""
_MOST_ENTRIES = 20_000_000
_MOST_PROJECTIONS = 40


def first_prices(owner: Ints, costs: Floats, count: int) -> Floats:
    """Between what each point pays and would pay without its site (2, n), so that all sites gain alike."""
    room = np.clip(costs[1] - costs[0], 0, 2 * costs[0].sum())
    losses = np.bincount(owner, room, count)
    gain = min(0.8 * losses[losses > 0].min(initial=np.inf), costs[0].sum() / count)
    return costs[0] + room * gain / np.maximum(losses, 1e-300)[owner]


class Pricer:
    """`bound` is proved. `estimate` is what the best prices prove if no site beats those that are known."""

    def __init__(self, clients: Clients, sites: Floats, prices: Floats, value: float, budget: Budget) -> None:
        self.clients, self.count, self.budget = clients, len(sites), budget
        self.pool = sites.copy()
        self.openings: Floats = np.ones(len(sites))
        self.prices = self.best_prices = np.minimum(prices, clients.caps)
        self.width, self.estimate, self.bound = FIRST_WIDTH, -np.inf, 0.0
        self.work, self.boxes = 0.0, 0
        self.proof: tuple[Floats, float] | None = None
        """The prices behind `bound`, and the most that a site gains at them."""
        self._best_gain, self._proved = 0.0, False
        typical = (value / clients.weights.sum()) * clients.weights
        self._floor = 0.1 * np.minimum(typical, value / self.count) + 0.3 * clients.free
        self._random, self._space = np.random.default_rng(0), workspace(0)
        self._room = 1 << 16

    def add(self, sites: Floats) -> None:
        self.pool = np.vstack([self.pool, sites])
        self.openings = np.append(self.openings, np.zeros(len(sites)))

    def lean_on(self, sites: Floats, width: float) -> None:
        """Opens these sites alone, to go on from there."""
        self.add(sites)
        self.openings[: -len(sites)], self.openings[-len(sites) :] = 0.0, 1.0
        self.width = max(width, self.width)

    def moved_to(self, clients: Clients, prices: Floats, width: float, value: float) -> "Pricer":
        """One for a like problem, which starts from this pool."""
        other = Pricer(clients, self.pool[:1].repeat(self.count, axis=0), prices, value, self.budget)
        other.pool, other.openings, other.width, other._random = self.pool, self.openings, width, self._random
        return other

    def _offers(self, market: Market, sites: Floats) -> dual.Offers:
        """For as many of the first sites as fit in memory."""
        while True:
            offers = dual.Offers(
                np.zeros(len(sites) + 1, np.uint32), np.empty(self._room, np.uint32), np.empty(self._room)
            )
            done = list_costs(self.clients.rule, market, sites, *offers)
            self.work += 4 * int(offers.ends[done]) + done * len(market.blocks)
            if done == len(sites) or self._room >= _MOST_ENTRIES:
                end = offers.ends[done]
                return dual.Offers(offers.ends[: done + 1], offers.points[:end], offers.costs[:end])
            self._room = min(int(1.5 * self._room * len(sites) / max(done, 1)), _MOST_ENTRIES)

    def _gains(self, offers: dual.Offers, prices: Floats) -> Floats:
        totals = np.append(0, np.cumsum(np.maximum(prices[offers.points] - offers.costs, 0)))
        return np.diff(totals[offers.ends])

    def _refill(self, seeds: int) -> float:
        """Climbs from open sites and from demand points, and pools the summits. Gives the highest gain."""
        clients, terrain, market = self.clients, self.clients.terrain, self.clients.market(self.prices)
        reaches = clients.reaches(self.prices)
        odds = np.cumsum(self.prices + self._floor)
        drawn = odds.searchsorted(self._random.random(seeds) * odds[-1])
        opened = self.pool[self.openings > 0]
        starts: Floats = np.vstack([opened[spaced(len(opened), 4 * seeds)], clients.places[drawn]])
        typical = float(np.median(reaches[drawn]))
        radii = np.append(
            np.full(len(starts) - seeds, 0.2 * typical), 0.5 * np.minimum(reaches[drawn], 2 * typical)
        )
        jolts = self._random.standard_normal(starts.shape) * (np.ptp(clients.places, axis=0) > 0)
        starts = terrain.nearest_places(starts + jolts * radii[:, None] * min(0.3, 3 * self.width**0.5))
        gains: Floats = np.zeros(len(starts))
        tol = max(1e-4 * self.width, 1e-10)
        self.work += climb(clients.rule, market, starts, radii, tol, 40, self._space, gains)
        if not terrain.open:
            barred = np.flatnonzero(~terrain.allows(starts))
            tried = barred[self._random.permutation(len(barred))[: min(4 * self.count, _MOST_PROJECTIONS)]]
            starts[tried], found = terrain.allowed(starts[tried])
            starts = np.delete(starts, np.setdiff1d(barred, tried[found]), axis=0)
            self.work += WORK_PER_PROJECTION * len(tried)
        self.add(starts)
        gains = self._gains(self._offers(market, self.pool), self.prices)
        self._prune(gains, typical * 0.1 * self.width**0.5)
        return float(gains.max())

    def _prune(self, gains: Floats, spacing: float) -> None:
        """Keeps the open sites, and of the others the best in each cell of a grid."""
        is_open = self.openings[: len(gains)] > 0
        order = np.argsort(-gains, kind="stable")
        cells = np.floor(self.pool[order] / max(spacing, 1e-15)) @ [1.0, np.pi * 1e3, np.e * 1e6]
        firsts = order[np.sort(np.unique(cells, return_index=True)[1])]
        idle = firsts[~is_open[firsts]][: 8 * self.count + 150]
        kept = np.append(np.flatnonzero(is_open), idle)
        self.pool, self.openings = self.pool[kept], self.openings[kept]

    def step(self) -> tuple[float, float, bool]:
        """One round of the augmented Lagrangian.

        Gives the estimate at the new prices, a guess of its limit, and whether a price was held back.
        """
        clients, scales = self.clients, self.prices + self._floor
        by_point = np.zeros((dual.POINT_ROWS, len(clients)))
        by_point[dual.PRICES], by_point[dual.WIDTHS] = self.prices, self.width * scales
        # Prices may rise only so far in one round, which keeps the lists short and the pool relevant.
        caps = by_point[dual.CAPS] = np.minimum(
            clients.caps, self.prices + min(0.1, self.width**0.5) * scales
        )
        offers = self._offers(clients.market(caps + by_point[dual.WIDTHS] / 2), self.pool)
        by_site = np.zeros((3, len(offers.ends) - 1))
        self.pool, by_site[dual.ANCHOR] = self.pool[: by_site.shape[1]], self.openings[: by_site.shape[1]]
        stiffness = _STIFFNESS * self.count / by_point[dual.WIDTHS].sum()
        notes = np.zeros((2, dual.MEMORY))
        done = dual.improve_prices(offers, by_point, by_site, float(self.count), stiffness, _STEPS, notes)
        self.work += done * (0.4 * len(offers.costs) + 4 * len(clients)) + 2e5
        self.prices, self.openings = np.clip(by_point[dual.PRICES], 0, caps), by_site[dual.OPENINGS].copy()
        held_back = ((self.prices == caps) & (caps < clients.caps)).any()
        gains = self._gains(offers, self.prices)
        hoped = float(self.prices.sum() - self.openings @ gains)
        gain = self._refill(3 * self.count + 30)
        estimate = float(self.prices.sum()) - self.count * gain
        if estimate > self.estimate:
            self.estimate, self.best_prices, self._best_gain, self._proved = (
                estimate,
                self.prices,
                gain,
                False,
            )
        return estimate, hoped, bool(held_back)

    def run(self, value: float, close: float, most_work: float, watch: Callable[[], None]) -> None:
        """Until the bound is within `close` of the `value` of known sites, or little is left to gain."""
        last_work, marks, surprises = self.work + most_work, [-np.inf] * _PATIENCE, 0
        previous = -np.inf
        rough, reserve = 0.0, _LEFT_FOR_THE_PROOF * self.budget.remaining
        while value - self.bound > close and not self.budget.spent:
            estimate, hoped, held_back = self.step()
            gap, tired = value - self.estimate, self.work > last_work or self.budget.remaining < reserve
            fine = self.width < min(10 * max(gap, close) / value, _FINE_WIDTH)
            stalled = self.estimate - marks[-_PATIENCE] < 0.03 * gap and fine
            ripe = abs(hoped - self.estimate) < max(0.03 * gap, 0.5 * close) and fine and not held_back
            ending = gap <= 0.7 * close or ripe or stalled or tired or self.width == _LEAST_WIDTH
            marks.append(self.estimate)
            # The pace of the widths follows the gap, or prices would freeze before they have arrived.
            pace = 0.7 if hoped - estimate < self.width * value else 0.85
            rising = held_back and hoped - previous > 0.01 * gap and hoped < value - close
            self.width, previous = max(self.width * (1.0 if rising else pace), _LEAST_WIDTH), hoped
            if ending or (not self._proved and self.work > max(2 * rough, _WORK_BEFORE_PROOF)):
                before = self.estimate
                self.prove(max(0.25 * close, (0.02 if ending else 0.2) * gap), max(most_work / 3, 1e8))
                rough, surprised = self.work, before - self.estimate > max(0.05 * gap, 0.05 * close)
                surprises += ending
                if ending and (tired or not surprised or surprises > _MOST_SURPRISES):
                    break
                if ending:
                    self.width = max(self.width, min((before - self.estimate) / value, 0.01))
                    marks += [-np.inf] * _PATIENCE
            watch()

    def refine(self, close: float, most_work: float) -> None:
        """Until the prices are about `close` to the best, which a good start makes quick."""
        for _ in range(_MOST_REFINEMENTS):
            _, hoped, held_back = self.step()
            self.width *= 1.0 if held_back else 0.6
            if (
                (hoped - self.estimate < close and self.width < _FINE_WIDTH and not held_back)
                or self.work > most_work
                or self.budget.spent
            ):
                break
        self.prove(close / 2, max(most_work, 1e8))

    def prove(self, slack: float, most_work: float) -> None:
        """Bounds the gain at the best prices, giving up at most `slack`. Pools the sites that it finds."""
        prices, self._proved = self.best_prices, True
        peak = highest_gain(self.clients, prices, self._best_gain, slack / self.count, most_work, self.budget)
        self.work, self.boxes = self.work + peak.work, self.boxes + peak.boxes
        bound = float(prices.sum()) - self.count * peak.bound
        if bound > self.bound or self.proof is None:
            self.bound, self.proof = max(bound, self.bound), (prices, peak.bound)
        higher = np.flatnonzero(peak.gains > self._best_gain)
        self.add(peak.sites[higher[np.argsort(-peak.gains[higher], kind="stable")][spaced(len(higher), 200)]])
        self._best_gain = float(peak.gains.max(initial=self._best_gain))
        self.estimate = float(prices.sum()) - self.count * self._best_gain
