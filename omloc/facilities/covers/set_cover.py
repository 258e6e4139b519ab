"""Can P of the given sets cover all points? A local search says yes; a linear or integer program says no."""

from dataclasses import dataclass

import numpy as np

from omloc.facilities.covers.reach_sets import largest_rows
from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.budget import Budget
from omloc.runtime.background import in_background

_WORK_PER_NODE_ENTRY = 60
_WORK_PER_ROOT_ENTRY = 6000


@dataclass(frozen=True, eq=False)
class Cover:
    """The `chosen` sets if there is a cover. Otherwise at least `needed` sets are, which may say nothing."""

    chosen: Ints | None
    needed: int
    work: float


def swap_search(serves: Bools, start: Ints, steps: int, random: np.random.Generator) -> Cover:
    """Swaps sets (K, m) in and out. A point that stays uncovered weighs ever more, until it is covered."""
    by_point = np.ascontiguousarray(serves.T, dtype=np.float32)
    chosen, weights = start.copy(), np.ones(len(by_point), dtype=np.float32)
    held = serves[chosen].astype(np.float32)
    covered, newest, work = held.sum(axis=0), -1, serves.size / 5
    for _ in range(steps if serves.any(axis=0).all() else 0):
        bare = np.flatnonzero(covered == 0)
        if not len(bare):
            return Cover(chosen, 0, work)
        losses = held @ (weights * (covered == 1)) + random.random(len(chosen))
        losses[newest] += np.inf if newest >= 0 and len(chosen) > 1 else 0
        newest = int(losses.argmin())
        covered -= held[newest]
        options, bare = (
            np.flatnonzero(by_point[bare[random.integers(len(bare))]]),
            np.flatnonzero(covered == 0),
        )
        gains = serves[options][:, bare] @ weights[bare] + random.random(len(options))
        chosen[newest] = options[gains.argmax()]
        held[newest] = serves[chosen[newest]]
        covered += held[newest]
        weights += covered == 0
        work += 4000 + (held.size + len(options) * len(weights)) / 10
    return Cover(chosen if covered.all() else None, 0, work)


def _reduced(serves: Bools) -> tuple[Ints, Ints]:
    """The sets and the points that matter: no set within another, no point that comes with another."""
    sets, points = np.arange(len(serves)), np.arange(serves.shape[1])
    while True:
        fewer = points[np.sort(largest_rows(~serves[sets][:, points].T))]
        sets = sets[np.sort(largest_rows(serves[sets][:, fewer]))]
        if len(fewer) == len(points):
            return sets, points
        points = fewer


def linear_bound(serves: Bools) -> tuple[Cover, Floats]:
    """From prices (m,) on the points, which are checked here."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    if not serves.any(axis=0).all():
        return Cover(None, serves.shape[1] + 1, 0.0), np.zeros(serves.shape[1])
    sets, points = _reduced(serves)
    matrix, prices = csr_array(serves[sets][:, points], dtype=float), np.zeros(serves.shape[1])
    found = linprog(-np.ones(len(points)), A_ub=matrix, b_ub=np.ones(len(sets)), bounds=(0, 1))
    if found.x is not None:
        prices[points] = np.maximum(found.x, 0)
        prices /= max(float((serves @ prices).max()), 1.0) * (1 + 1e-12)
    return Cover(None, int(np.ceil(prices.sum() - 1e-9)), 3e5 + 100.0 * matrix.nnz), prices


def integer_cover(serves: Bools, prices: Floats, count: int, most_work: float, budget: Budget) -> Cover:
    """That no cover exists rests on the word of HiGHS, with a margin of half a set."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csc_array

    # The sets of a cover fall short of the price 1 by no more in all than the bound falls short of `count`.
    useful = np.flatnonzero(1 - serves @ prices <= count - prices.sum() + 1e-9)
    if not serves[useful].any(axis=0).all():
        return Cover(None, count + 1, 0.0)
    sets, points = _reduced(serves[useful])
    matrix, ones = csc_array(serves[useful[sets]][:, points].T, dtype=float), np.ones(len(sets))
    per_node, root = _WORK_PER_NODE_ENTRY * matrix.nnz, _WORK_PER_ROOT_ENTRY * matrix.nnz
    if root > most_work:
        return Cover(None, 0, 0.0)
    limits = {
        "node_limit": int(min((most_work - root) / per_node + 1, 1e9)),
        "time_limit": min(budget.remaining, 1e9),
    }
    rows = [LinearConstraint(matrix, lb=1), LinearConstraint(ones, ub=count + 0.5)]
    # Any cover will do, but without an objective the search has no bound to prune by.
    options = limits | {"mip_rel_gap": 1.0}
    # On a thread of its own, so that Ctrl-C need not wait for it.
    answer = in_background(
        lambda: milp(ones, constraints=rows, integrality=ones, bounds=(0, 1), options=options)
    )
    budget.wait_for(answer)
    if not answer.done():
        return Cover(None, 0, 0.0)
    found = answer.result()
    work = root + per_node * (found.get("mip_node_count") or 0)
    if found.x is not None:
        chosen = useful[sets[found.x > 0.5]]
        if len(chosen) <= count and serves[chosen].any(axis=0).all():
            return Cover(chosen, 0, work)
    return Cover(None, count + 1 if found.status == 2 else 0, work)
