"""The local search for sums and for the largest cost: allocate, relocate, and move sites to demand points.

`lambdas` is empty for a sum, and (1,) for the largest cost. Work is counted in distances.
"""

import math
from typing import NamedTuple

import numpy as np

from omloc.facilities.kernels.descent import Workspace, descend
from omloc.facilities.kernels.metric import CAP, SMOOTH, WEIGHT, Rule, cost, length, position
from omloc.model.arrays import Floats, Ints
from omloc.runtime.compiled import cached_kernel, routine

MOVED, STALE = 1, 2
"""Flags of a site: its distances are to be measured again; its points have changed."""
_MOST_ROUNDS = 200


class Allocation(NamedTuple):
    """`owner` (n,) is each point's nearest site and `distance` (n,) how far that is. `flags` is (P,)."""

    sites: Floats
    owner: Ints
    distance: Floats
    flags: Ints


class Raster(NamedTuple):
    """A picture of the region, with no cells if sites are free.

    `frame` is (2, 3): the lowest corner and the cells per unit. `cells` is -1 where a site may stay, and else
    the row of `stands` (m, 3) to which it goes.
    """

    frame: Floats
    cells: Ints
    stands: Floats


class Lists(NamedTuple):
    """The points of site j are `members[starts[j]:starts[j + 1]]`."""

    members: Ints
    starts: Ints
    near: Ints
    apart: Floats
    rows: Floats
    site: Floats


def lists(n: int, count: int) -> Lists:
    whole = (np.zeros(size, int) for size in (n, count + 2, count))
    return Lists(*whole, np.zeros(count), np.zeros((n, 5)), np.zeros(3))  # type: ignore[call-arg]


@routine
def _between(p: float, first: Floats, i: int, second: Floats, j: int) -> float:
    return length(p, first[i, 0] - second[j, 0], first[i, 1] - second[j, 1], first[i, 2] - second[j, 2])


@routine
def _confine(p: float, raster: Raster, x: Floats) -> None:
    place = position(p, x, raster.frame[0, 0])
    shape, cell = raster.cells.shape, 0
    for k in range(3):
        along = (place[k] - raster.frame[0, k]) * raster.frame[1, k]
        cell = cell * shape[k] + (0 if not along > 0.0 else int(along) if along < shape[k] else shape[k] - 1)
    stand = raster.cells[cell // (shape[1] * shape[2]), cell // shape[2] % shape[1], cell % shape[2]]
    for k in range(3 if stand >= 0 else 0):
        x[k] = raster.stands[stand, k]


@routine
def _group(owner: Ints, members: Ints, starts: Ints) -> None:
    for j in range(len(starts)):
        starts[j] = 0
    for i in range(len(owner)):
        starts[owner[i] + 2] += 1
    for j in range(2, len(starts)):
        starts[j] += starts[j - 1]
    for i in range(len(owner)):
        members[starts[owner[i] + 1]] = i
        starts[owner[i] + 1] += 1


@routine
def _allocate(p: float, table: Floats, now: Allocation, listed: Lists) -> int:
    """A site more than twice as far from a point's owner as the point is cannot take it."""
    sites, owner, distance, flags = now
    members, starts, near, apart = listed.members, listed.starts, listed.near, listed.apart
    work = len(table) // 4
    for j in range(len(sites)):
        moved, radius, count = flags[j] & MOVED, 0.0, 0
        for at in range(starts[j], starts[j + 1]):
            i = members[at]
            if moved:
                distance[i] = _between(p, table, i, sites, j)
            if distance[i] > radius:
                radius = distance[i]
        for other in range(len(sites)):
            if other != j and (moved or flags[other] & MOVED):
                near[count], apart[count] = other, _between(p, sites, j, sites, other)
                count += apart[count] < 2.0 * radius
                work += 1
        for at in range(starts[j], starts[j + 1] if count else 0):
            i = members[at]
            own = distance[i]
            for k in range(count):
                if apart[k] < own + distance[i]:
                    d = _between(p, table, i, sites, near[k])
                    if d < distance[i]:
                        distance[i], owner[i] = d, near[k]
            if owner[i] != j:
                flags[j] |= STALE
                flags[owner[i]] |= STALE
            work += 1 + count // 2
    for j in range(len(sites)):
        flags[j] &= STALE
    return work


@routine
def _paid(rule: Rule, rows: Floats, lambdas: Floats, x: Floats) -> tuple[float, int]:
    """What the rows pay at x, and the row nearest to it."""
    total, least, nearest = 0.0, math.inf, 0
    for i in range(len(rows)):
        d = length(rule[0], x[0] - rows[i, 0], x[1] - rows[i, 1], x[2] - rows[i, 2])
        paid = cost(rule, rows[i, WEIGHT], d)
        paid = paid if paid < rows[i, CAP] else rows[i, CAP]
        total = total + paid if not len(lambdas) else paid if paid > total else total
        if d < least:
            least, nearest = d, i
    return total, nearest


@routine
def _relocate(
    rule: Rule,
    rows: Floats,
    lambdas: Floats,
    raster: Raster,
    site: Floats,
    tol: float,
    x: Floats,
    space: Workspace,
) -> tuple[bool, int]:
    before = _paid(rule, rows, lambdas, site)[0]
    for k in range(3):
        x[k] = site[k]
    if rule[0] not in SMOOTH:
        # A site in line with a point sits on a kink of the norm, from which the descent may not start.
        nudge = 1e-3 * length(rule[0], x[0] - rows[0, 0], x[1] - rows[0, 1], x[2] - rows[0, 2])
        for k in range(3):
            x[k] += (nudge + 1e-3 * abs(x[k] - rows[-1, k])) * (0.3 + 0.2 * k) * (x[k] != 0.0)
    count = descend(rule, rows, lambdas, x, tol, int(-6.0 * math.log(tol)), space)[1]
    least = before
    for attempt in range(2 if rule[1] == 1.0 and not len(lambdas) else 1):
        if raster.cells.size:
            _confine(rule[0], raster, x)
        paid, nearest = _paid(rule, rows, lambdas, x)
        for k in range(3):
            if paid < least:
                site[k] = x[k]
            x[k] = rows[nearest, k]  # The descent is slow to reach an optimum that is a demand point.
        least = paid if paid < least else least
        count += attempt + 1
    return least < before, count * len(rows) + 20 * count


@cached_kernel
def settle(
    rule: Rule,
    table: Floats,
    lambdas: Floats,
    raster: Raster,
    now: Allocation,
    tol: float,
    most_work: float,
    listed: Lists,
    space: Workspace,
) -> tuple[float, float, int]:
    """Alternates until no point changes its site. Gives the sum of the costs, the largest, and the work."""
    work, busy, rounds = 0, True, 0
    _group(now.owner, listed.members, listed.starts)
    while busy:
        work += _allocate(rule[0], table, now, listed)
        busy, rounds = False, rounds + 1
        if rounds == _MOST_ROUNDS or work > most_work:
            break
        _group(now.owner, listed.members, listed.starts)
        for j in range(len(now.sites)):
            first, size = listed.starts[j], listed.starts[j + 1] - listed.starts[j]
            if now.flags[j] and size:
                for at in range(size):
                    for k in range(5):
                        listed.rows[at, k] = table[listed.members[first + at], k]
                rows = listed.rows[:size]
                moved, spent = _relocate(rule, rows, lambdas, raster, now.sites[j], tol, listed.site, space)
                now.flags[j], busy, work = MOVED if moved else 0, busy or moved, work + spent
    total = largest = 0.0
    for i in range(len(table)):
        paid = cost(rule, table[i, WEIGHT], now.distance[i])
        paid = paid if paid < table[i, CAP] else table[i, CAP]
        total, largest = total + paid, paid if paid > largest else largest
    return total, largest, work + len(table)


@cached_kernel
def runners_up(rule: Rule, table: Floats, now: Allocation, costs: Floats) -> None:
    """Fills `costs` (2, n) with what each point pays, and what it would pay without its site."""
    for i in range(len(table)):
        second = math.inf
        for j in range(len(now.sites)):
            d = _between(rule[0], table, i, now.sites, j)
            if d < second and j != now.owner[i]:
                second = d
        for k in range(2):
            paid = cost(rule, table[i, WEIGHT], second if k else now.distance[i])
            costs[k, i] = paid if paid < table[i, CAP] else table[i, CAP]


@cached_kernel
def exchanges(
    rule: Rule, table: Floats, owner: Ints, costs: Floats, candidates: Floats, changes: Floats
) -> None:
    """Adds to `changes` (m, P) how the sum changes if site j goes to candidate c, and no other site moves."""
    for c in range(len(candidates)):
        saving = 0.0
        for i in range(len(table)):
            paid = cost(rule, table[i, WEIGHT], _between(rule[0], table, i, candidates, c))
            if paid < costs[0, i]:
                saving += costs[0, i] - paid
            else:
                changes[c, owner[i]] += (paid if paid < costs[1, i] else costs[1, i]) - costs[0, i]
        for j in range(changes.shape[1]):
            changes[c, j] -= saving
