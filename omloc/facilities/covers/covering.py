"""Can P sites keep all costs within a limit? A few hard points are covered, and those left out join them."""

from dataclasses import dataclass, replace

import numpy as np

from omloc.facilities.covers.reach_sets import ReachSets, judge, reach_sets
from omloc.facilities.covers.set_cover import Cover, integer_cover, linear_bound, swap_search
from omloc.facilities.ground.instance import Instance
from omloc.facilities.placing.shuffling import LARGEST, Shuffler
from omloc.model.arrays import Floats, Ints

_MOST_HARD_POINTS = 3000
_QUICK_SWAPS, _SWAPS = 30, 150
"""For each site."""
_WORK_PER_VERDICT = 5e5


@dataclass(frozen=True, eq=False)
class Answer:
    """`sites` that meet the outer limit, or how many are proved `needed` for the inner one, or neither."""

    sites: Floats | None = None
    needed: int = 0


class Coverer:
    """Keeps the hard points, and the sets that no site serves, from one question to the next."""

    def __init__(self, instance: Instance, most_work: float) -> None:
        self.instance, self.work_left, self.rounds = instance, most_work, 0
        self.hard: Ints = np.zeros(0, dtype=int)
        self._clashes: list[tuple[Ints, float]] = []
        self._random = np.random.default_rng(0)

    @property
    def spent(self) -> bool:
        return self.work_left <= 0 or len(self.hard) > _MOST_HARD_POINTS or self.instance.budget.spent

    def ask(self, sites: Floats, inner: float, outer: float, most_work: float = np.inf) -> Answer:
        """For as many sites as these, from which the search starts."""
        clients, count, last = self.instance.clients, len(sites), self.work_left - most_work
        shuffler = Shuffler(replace(self.instance, count=count), LARGEST)
        covered = False
        while True:
            before, self.rounds = shuffler.work, self.rounds + 1
            sites = clients.terrain.surely_allowed(sites)
            settled = clients.terrain.surely_allowed(shuffler.settled(sites).sites, sites)
            self.work_left -= shuffler.work - before + 4 * len(clients) * count
            for found in (settled, sites):
                if not len(left_out := self._left_out(found, outer)):
                    return Answer(found)
                if len(new := np.setdiff1d(left_out, self.hard)):
                    self.hard, sites = np.append(self.hard, new), found
                    break
            else:
                if covered:  # Rounding keeps the sites from serving the points that they were chosen for.
                    return Answer()
            if self.spent or self.work_left < last:
                return Answer()
            answer = self._cover_hard_points(sites, inner, outer, last)
            if answer.sites is None:
                return answer
            sites, covered = answer.sites, True

    def _left_out(self, sites: Floats, limit: float) -> Ints:
        """Of each site's points the one that pays most, if that is above the limit."""
        owner, distances = self.instance.clients.nearest(sites)
        paid = self.instance.clients.costs(distances)
        over = np.flatnonzero(paid > limit * (1 + 1e-13))
        over = over[np.argsort(-paid[over], kind="stable")]
        return over[np.unique(owner[over], return_index=True)[1]]

    def _cover_hard_points(self, sites: Floats, inner: float, outer: float, last: float) -> Answer:
        rows = self.hard[self.instance.clients.caps[self.hard] > outer]
        hard, count, budget = self.instance.clients.subset(rows), len(sites), self.instance.budget
        if (sets := reach_sets(hard, inner, outer, budget)) is None:
            return Answer()
        self.work_left -= sets.work
        if not sets.serves.any(axis=0).all():
            return Answer(needed=len(self.instance.clients) + 1)
        place = np.full(len(self.instance.clients), -1)
        place[rows] = np.arange(len(rows))
        for clash, bound in self._clashes:
            if bound > inner and place[clash].min() >= 0:
                sets = sets.without(place[clash])
        served = hard.weights * hard.terrain.distances(sites[:, None], hard.places) <= outer
        while not self.spent and self.work_left >= last:
            start = (served.astype(np.float32) @ sets.serves.T.astype(np.float32)).argmax(axis=1)
            cover = self._chosen(sets, start, self.work_left - max(last, 0))
            if cover.chosen is None:
                return Answer(needed=cover.needed)
            served, clashes = sets.serves[np.resize(cover.chosen, count)], []
            for k in np.unique(cover.chosen[~sets.sure[cover.chosen]]):
                members = np.flatnonzero(sets.serves[k])
                self.work_left -= _WORK_PER_VERDICT
                if (verdict := judge(hard.subset(members), sets.sites[k], inner, outer, budget)) is None:
                    return Answer()
                if verdict.site is None:
                    clashes.append(members[verdict.rows])
                    self._clashes.append((rows[clashes[-1]], verdict.bound))
                else:
                    sets.sites[k], sets.sure[k] = verdict.site, True
            if not clashes:
                return Answer(sets.sites[np.resize(cover.chosen, count)])
            for clash in clashes:
                sets = sets.without(clash)
        return Answer()

    def _chosen(self, sets: ReachSets, start: Ints, most_work: float) -> Cover:
        count = len(start)
        cover = self._counted(swap_search(sets.serves, start, _QUICK_SWAPS * count, self._random))
        if cover.chosen is not None:
            return cover
        cover, prices = linear_bound(sets.serves)
        if self._counted(cover).needed > count:
            return cover
        found = self._counted(swap_search(sets.serves, start, _SWAPS * count, self._random))
        if found.chosen is None:
            found = self._counted(integer_cover(sets.serves, prices, count, most_work, self.instance.budget))
        return replace(found, needed=max(found.needed, cover.needed))

    def _counted(self, cover: Cover) -> Cover:
        self.work_left -= cover.work
        return cover
