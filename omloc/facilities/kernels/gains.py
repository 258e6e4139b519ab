"""The gain of a site, sum_i max(0, price_i - cost_i): its bound over boxes, and its local maxima."""

import math
from typing import NamedTuple

from omloc.facilities.kernels import metric
from omloc.facilities.kernels.descent import Workspace, descend
from omloc.facilities.kernels.metric import CAP, SMOOTH, WEIGHT, Rule, cost, length, rate, slope
from omloc.model.arrays import Floats, Ints
from omloc.runtime.compiled import cached_kernel, routine


class Market(NamedTuple):
    """A table whose caps are the prices. Block b holds its rows `starts[b]:starts[b + 1]`.

    `blocks` is (m, 4): a centre, and the distance from it beyond which no site gains from the block.
    `rows` and `numbers` are room for the points near one place.
    """

    table: Floats
    blocks: Floats
    starts: Ints
    rows: Floats
    numbers: Ints


@routine
def _gather(rule: Rule, market: Market, x: Floats, radius: float) -> int:
    """Copies the points that may gain from a site within `radius` of x, and gives their number."""
    table, blocks, starts, rows, numbers = market
    count = 0
    radius += metric.lost_digits(rule[0])
    for b in range(len(blocks)):
        d = length(rule[0], x[0] - blocks[b, 0], x[1] - blocks[b, 1], x[2] - blocks[b, 2])
        for i in range(starts[b], starts[b + 1] if d - radius < blocks[b, 3] else 0):
            d = length(rule[0], x[0] - table[i, 0], x[1] - table[i, 1], x[2] - table[i, 2]) - radius
            if cost(rule, table[i, WEIGHT], d if d > 0.0 else 0.0) < table[i, CAP]:
                for k in range(5):
                    rows[count, k] = table[i, k]
                numbers[count] = i
                count += 1
    return count


@routine
def _corner_gains(rule: Rule, rows: Floats, box: Floats, side: int, corners: Floats) -> float:
    """Fills `corners` with the gain under tangents of the costs. That is convex, so no less than anywhere.

    The tangents touch at the centre, or if `side` >= 0 at that corner. Gives the true gain at that place.
    """
    p, radius, gain = rule[0], box[6], 0.0
    ox = oy = oz = 0.0
    if side >= 0:
        ox, oy, oz = box[3] * (2 * (side & 1) - 1), box[4] * ((side & 2) - 1), box[5] * ((side & 4) // 2 - 1)
    plane = metric.tangent_plane(box)
    for k in range(len(corners)):
        corners[k] = 0.0
    for i in range(len(rows)):
        dx, dy, dz = box[0] - rows[i, 0] + ox, box[1] - rows[i, 1] + oy, box[2] - rows[i, 2] + oz
        d, weight, price = length(p, dx, dy, dz), rows[i, WEIGHT], rows[i, CAP]
        paid = cost(rule, weight, d)
        gain += price - paid if paid < price else 0.0
        sx = sy = sz = 0.0
        if metric.is_far_side(p, d + radius):
            d -= radius + metric.lost_digits(p)
            paid = cost(rule, weight, d if d > 0.0 else 0.0)
        elif side < 0 and d < 0.7 * radius:
            paid = 0.0
        elif paid > 0.0:
            pull = rate(rule, weight, d)
            sx, sy, sz = slope(p, dx, dy, dz, d)
            sx, sy, sz = metric.along_box(p, sx, sy, sz, plane)
            paid += metric.bending(p, pull, d, radius)
            paid -= pull * (sx * ox + sy * oy + sz * oz)
            sx, sy, sz = pull * sx * box[3], pull * sy * box[4], pull * sz * box[5]
        for k in range(0, len(corners), 4):
            left = price - paid + (-sz if k else sz)
            a, b, c, e = left + sx + sy, left - sx + sy, left + sx - sy, left - sx - sy
            corners[k] += a if a > 0.0 else 0.0
            corners[k + 1] += b if b > 0.0 else 0.0
            corners[k + 2] += c if c > 0.0 else 0.0
            corners[k + 3] += e if e > 0.0 else 0.0
    return gain


@routine
def _highest(corners: Floats, share: float) -> tuple[float, int]:
    """The largest entry of a mixture of the two rows, and its place."""
    most, place = -1.0, 0
    for k in range(corners.shape[1]):
        value = (1.0 - share) * corners[0, k] + share * corners[1, k]
        if value > most:
            most, place = value, k
    return most, place


@cached_kernel
def bound_boxes(
    rule: Rule, market: Market, boxes: Floats, enough: float, corners: Floats, found: Floats
) -> int:
    """Fills `found` (B, 2) with each box's bound, and the gain at its centre. Gives the work.

    A box is (7,): its centre, its half widths (on the globe east and north, in radians) and its radius.
    `corners` is (2, 4), or (2, 8) in space.
    """
    work = 0
    for b in range(len(boxes)):
        near = market.rows[: _gather(rule, market, boxes[b], boxes[b, 6])]
        work += 3 * len(near) + len(market.blocks)
        side, low, high = int(-1.0), 0.0, 0.0  # A literal would have its callee compiled twice.
        for second in range(2):
            gain = _corner_gains(rule, near, boxes[b], side, corners[second])
            if not second:
                found[b, 0], found[b, 1] = math.inf, gain
            for _ in range(30 if second else 1):
                share = 0.5 * (low + high)
                mixed, side = _highest(corners, share)
                found[b, 0] = mixed if mixed < found[b, 0] else found[b, 0]
                low, high = (share, high) if corners[1, side] < corners[0, side] else (low, share)
            # Across a kink of the norm one tangent overshoots. A mixture with one from beyond it does not.
            if found[b, 0] <= enough or rule[0] in SMOOTH:
                break
            low, high = 0.0, 1.0
    return work


@cached_kernel
def list_costs(rule: Rule, market: Market, sites: Floats, ends: Ints, points: Ints, costs: Floats) -> int:
    """Lists, site by site, who gains and at what cost. Gives the number of sites for which there was room."""
    end, radius = 0, 0.0
    for j in range(len(sites)):
        count = _gather(rule, market, sites[j], radius)
        if end + count > len(costs):
            return j
        for at in range(count):
            row = market.rows[at]
            d = length(rule[0], sites[j, 0] - row[0], sites[j, 1] - row[1], sites[j, 2] - row[2])
            points[end + at], costs[end + at] = market.numbers[at], cost(rule, row[WEIGHT], d)
        ends[j + 1] = end = end + count
    return len(sites)


@cached_kernel
def climb(
    rule: Rule,
    market: Market,
    sites: Floats,
    radii: Floats,
    tol: float,
    most: int,
    space: Workspace,
    gains: Floats,
) -> int:
    """Moves each site uphill on the points that may gain within its radius. Gives the work."""
    work = 0
    for j in range(len(sites)):
        near = market.rows[: _gather(rule, market, sites[j], radii[j])]
        paid, count = descend(rule, near, gains[:0], sites[j], tol, most, space)
        gains[j] = -paid
        for i in range(len(near)):
            gains[j] += near[i, CAP]
        work += (count + 2) * len(near) + len(market.blocks)
    return work
