"""The highest gain that any site of the region has at given prices, by branch and bound."""

from dataclasses import dataclass

import numpy as np

from omloc.facilities.ground.clients import Clients
from omloc.facilities.ground.terrain import WORK_PER_PROJECTION, Terrain
from omloc.facilities.kernels.gains import bound_boxes
from omloc.model.arrays import EPS, Floats
from omloc.model.budget import Budget

_SMALLEST = 1e-40
_MOST_OPEN = 200_000
_WORK_PER_LEVEL, _WORK_PER_BOX = 5e4, 150
_WORK_AT_ONCE = 5e7
_KEPT_PER_LEVEL = 200


@dataclass(frozen=True, eq=False)
class Peak:
    """No site gains more than `bound`. The allowed `sites` (m, 3) have high `gains`."""

    bound: float
    sites: Floats
    gains: Floats
    boxes: int
    work: float


def highest_gain(
    clients: Clients, prices: Floats, known: float, slack: float, most_work: float, budget: Budget
) -> Peak:
    """Boxes are closed once they are within `slack` of the best gain seen, or of `known`."""
    terrain, market = clients.terrain, clients.market(prices)
    corners = np.zeros((2, 8 if terrain.region.dimension == 3 else 4))
    lower, upper = terrain.region.lower[None], terrain.region.upper[None]
    bound, left_open, work, count = 0.0, float(prices.sum()), 0.0, 0
    sites, gains = list[Floats]([np.zeros((0, 3))]), list[Floats]([np.zeros(0)])
    at_once = int(_WORK_AT_ONCE / len(clients)) + 1
    while len(lower) and not budget.spent:
        boxes, found = terrain.boxes(lower, upper), np.full((len(lower), 2), [left_open, 0.0])
        for first in range(0, len(boxes), at_once):
            if not budget.spent:
                part = slice(first, first + at_once)
                work += bound_boxes(clients.rule, market, boxes[part], known + slack, corners, found[part])
        work, count = (
            work + (_WORK_PER_LEVEL + _WORK_PER_BOX * len(boxes)) * (1 if terrain.open else 3),
            count + len(boxes),
        )
        high = np.flatnonzero(found[:, 1] > 0.9 * known)
        high = high[terrain.region.contains((lower[high] + upper[high]) / 2)]
        high = high[np.argsort(-found[high, 1], kind="stable")[:_KEPT_PER_LEVEL]]
        seen, values = boxes[high, :3], found[high, 1]
        if (
            not terrain.open
            and not terrain.allows(boxes[found[:, 1].argmax(), :3])
            and found[:, 1].max() > known
        ):
            work += WORK_PER_PROJECTION
            seen, values = _with_border_site(clients, prices, boxes[found[:, 1].argmax(), :3], seen, values)
        sites.append(seen)
        gains.append(values)
        known = max(known, values.max(initial=0.0))
        still = (found[:, 0] > known + slack) & (
            boxes[:, 6] > 8 * EPS * np.abs(boxes[:, :3]).max(axis=1) + _SMALLEST
        )
        bound = max(bound, found[~still, 0].max(initial=0.0))
        left_open = min(left_open, found[still, 0].max(initial=0.0))
        if work > most_work or np.count_nonzero(still) > _MOST_OPEN:
            break
        lower, upper = terrain.halved(lower[still], upper[still])
    bound = max(bound, left_open if len(lower) else 0.0)
    return Peak(bound + _rounding(clients, prices), np.vstack(sites), np.concatenate(gains), count, work)


def _with_border_site(
    clients: Clients, prices: Floats, place: Floats, sites: Floats, gains: Floats
) -> tuple[Floats, Floats]:
    """No centre of a box lies on a curve, so the best one is moved there."""
    moved, found = clients.terrain.allowed(place[None])
    if not found[0]:
        return sites, gains
    return np.vstack([sites, moved]), np.append(gains, np.maximum(prices - clients.paid(moved), 0).sum())


def _rounding(clients: Clients, prices: Floats) -> float:
    """Each term is off by a few roundings of its price and of a coordinate, and their sum by n more."""
    reaches = clients.reaches(prices)
    blur = Terrain.blur(clients.terrain, clients.places, reaches)  # The kernel allows for antipodes itself.
    rates = clients.power * clients.weights * reaches ** (clients.power - 1)
    return float(rates @ blur + EPS * (len(clients) + 64) * (prices + clients.free).sum())
