"""The dual of a box's relaxation is a quadratic in x below the objective, which rules out parts of it."""

from dataclasses import dataclass

import numpy as np

from omloc.conic.safe_bound import safe_minorant
from omloc.conic.solution import Duals
from omloc.model.arrays import EPS, Floats
from omloc.model.regions.region import Region
from omloc.relaxation.lifted import middle_and_half
from omloc.relaxation.moments import Relaxation

_SLABS = 32
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Minorant:
    """constant + slope'v + v' curvature v, where x = centre + radii v. It holds on that box only."""

    centre: Floats
    radii: Floats
    constant: float
    slope: Floats
    curvature: Floats

    @classmethod
    def of(cls, relaxation: Relaxation, duals: Duals | None, region: Region) -> "Minorant | None":
        d = region.dimension
        kept = {m: place for m, place in relaxation.shared.items() if len(m) <= 2 and m[-1] < d}
        found = safe_minorant(relaxation.program, duals, np.array(list(kept.values())))
        if found is None:
            return None
        slope, upper = np.zeros(d), np.zeros((d, d))
        for monomial, coefficient in zip(kept, relaxation.scale * found[1], strict=True):
            (slope if len(monomial) == 1 else upper)[monomial] = coefficient
        constant = relaxation.scale * found[0] - relaxation.rounding
        constant -= 8 * (d + 4) * EPS * (abs(constant) + np.abs(slope).sum() + np.abs(upper).sum())
        centre, radii = middle_and_half(region.lower, region.upper)
        return cls(centre, radii, constant, slope, (upper + upper.T) / 2)

    def least(self, lower: Floats, upper: Floats) -> Floats:
        """(B, d) -> (B,): exact along the axes about each box's centre, less the most of the mixed terms."""
        scale = 1 / np.where(self.radii > 0, self.radii, np.inf)
        low, high = (lower - self.centre) * scale, (upper - self.centre) * scale
        middle, reach = (low + high) / 2, (high - low) / 2 + 8 * EPS
        pull, bends = middle @ self.curvature, self.curvature.diagonal()
        slopes = np.abs(self.slope + 2 * pull)
        steps = np.where(slopes < 2 * bends * reach, slopes / np.where(bends > 0, 2 * bends, 1.0), reach)
        mixed = reach @ np.abs(self.curvature - np.diag(bends))
        changes = middle * (self.slope + pull) + steps * (bends * steps - slopes) - mixed * reach
        return self.constant + changes.sum(axis=1)

    def shrunk(self, lower: Floats, upper: Floats, cutoff: float) -> tuple[Floats, Floats] | None:
        """A box that holds all of this one where the quadratic is below the cutoff; None if that is empty."""
        d = len(lower)
        axes, shares = np.arange(d), np.linspace(0, 1, _SLABS + 1)
        for _ in range(_ROUNDS):
            ends = np.minimum(lower[:, None] + shares * (upper - lower)[:, None], upper[:, None])
            ends[:, -1] = upper
            lows, highs = np.tile(lower, (d, _SLABS, 1)), np.tile(upper, (d, _SLABS, 1))
            lows[axes, :, axes], highs[axes, :, axes] = ends[:, :-1], ends[:, 1:]
            kept = ~(self.least(lows.reshape(-1, d), highs.reshape(-1, d)) >= cutoff).reshape(d, _SLABS)
            if not kept.any(axis=1).all():
                return None
            if kept[:, [0, -1]].all():
                break
            lower, upper = ends[axes, kept.argmax(axis=1)], ends[axes, _SLABS - kept[:, ::-1].argmax(axis=1)]
        return lower, upper
