"""Sets of points as rows of bits: who is within a radius of a box, and which sets hold others."""

import numpy as np

from omloc.facilities.kernels.metric import length, to_box
from omloc.model.arrays import Bools, Floats, Ints
from omloc.runtime.compiled import cached_kernel


@cached_kernel
def mark_within(p: float, places: Floats, radii: Floats, boxes: Floats, maybe: Ints, sure: Ints) -> None:
    """Sets bit i of `maybe` if point i may be within `radii[0, i]` of some site in the box, and of `sure`
    if it is within `radii[1, i]` of the centre. The boxes are (B, 7), as for the gains."""
    for b in range(len(boxes)):
        for i in range(len(places)):
            x, y, z = boxes[b, 0] - places[i, 0], boxes[b, 1] - places[i, 1], boxes[b, 2] - places[i, 2]
            d = length(p, x, y, z)
            if d - boxes[b, 6] > radii[1, i]:
                continue
            bit = np.uint64(1) << np.uint64(i & 63)
            if d <= radii[1, i]:
                sure[b, i >> 6] |= bit
            if to_box(p, x, y, z, d, boxes[b]) <= radii[0, i]:
                maybe[b, i >> 6] |= bit


@cached_kernel
def mark_loose(masks: Ints, holders: Ints, count: int, joining: bool, loose: Bools) -> int:
    """Marks the masks that lie in none of the first `count` holders, and gives the work.

    With `joining` each such mask becomes a holder too.
    """
    work = last = 0
    for b in range(len(masks)):
        loose[b] = True
        # Neighbouring masks tend to have the same holder.
        for step in range(count):
            h = last + step if last + step < count else last + step - count
            word = 0
            while word < masks.shape[1] and not masks[b, word] & ~holders[h, word]:
                word += 1
            work += 1
            if word == masks.shape[1]:
                loose[b], last = False, h
                break
        if loose[b] and joining:
            for word in range(masks.shape[1]):
                holders[count, word] = masks[b, word]
            count += 1
    return work
