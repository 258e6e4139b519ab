"""Minus the captured demand sum_i w_i / (1 + u_i^decay / attraction_i)."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.errors import InputError
from omloc.model.frame import Frame
from omloc.model.numbers import exact, reals
from omloc.model.objectives.objective import Built, Lines, Objective, PointSum
from omloc.model.settings import Settings

_MOST_DECAY = 16


@dataclass(eq=False)
class Huff(PointSum):
    attraction: Floats
    decay: Fraction
    maximised = True
    grows = True
    expandable = True

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return -weights / (1 + distances ** float(self.decay) / self.attraction)

    @np.errstate(all="ignore")
    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        decay, attraction = float(self.decay), self.attraction
        return (
            weights * decay * distances ** (decay - 1) / attraction / (1 + distances**decay / attraction) ** 2
        )

    @cached_property
    @np.errstate(over="ignore")
    def width(self) -> float:
        return float((4 * self.attraction.max()) ** (1 / float(self.decay)))

    @property
    def sag(self) -> float:
        # The second derivative A (2 A - 6 u^2) / (A + u^2)^3 is least at u^2 = A.
        alike = self.decay == 2 and self.attraction.min() == self.attraction.max()
        return 0.5 / float(self.attraction[0]) if alike else np.inf

    def curvatures(self, distances: Floats, weights: Floats) -> Floats:
        decay = float(self.decay)
        kept = 1 / (1 + distances**decay / self.attraction)
        return self.slopes(distances, weights) / distances * (decay * (2 * kept - 1) - 1)

    @np.errstate(all="ignore")
    def twists(self, near: Floats, far: Floats, weights: Floats) -> Floats:
        p, attraction = float(self.decay), self.attraction
        if p == 2:
            # Along a line a term is A / (b^2 + t^2), and this is 4 A |t| |b^2 - t^2| / (A + u^2)^4, |t| <= u.
            worst = np.clip(np.sqrt(attraction / 5), near, far)
            squares = attraction + worst**2
            return 4 * weights * (attraction / squares) * worst / squares**2
        # With h = 1 / (1 + q), q = u^p / A and D = u d/du, |D^k h| <= p^k h (1 - h) up to k = 3. At a cosine
        # c to the line, u^3 times the derivative is c^3 (D^3 - 3 D^2 + 2 D) h + 3 c (1 - c^2) (D^2 - 2 D) h.
        q = np.clip(1, near**p / attraction, far**p / attraction)
        return p * (p + 2) * (p + 2.155) / 6 * weights * (q / (1 + q) / (1 + q)) / (near**2 * near)

    @np.errstate(all="ignore")
    def lines(self, near: Floats, far: Floats, weights: Floats) -> Lines:
        """Chords. Up to a decay of 1 the terms are concave, so above them."""
        first, last, span = self.shares(near, weights), self.shares(far, weights), far - near
        slopes = np.where(span > 0, (last - first) / span, 0.0)
        if (decay := float(self.decay)) > 1:
            steepest = (self.attraction * (decay - 1) / (decay + 1)) ** (1 / decay)
            most = self.slopes(np.clip(steepest, near, far), weights)
            least = np.minimum(self.slopes(near, weights), self.slopes(far, weights))
            least = np.where(near >= steepest, most, least)
            # A curve whose slope stays within [least, most] sags below its chord by no more than this.
            chord = np.clip(slopes, least, most)
            sag = np.where(most > least, span * (chord - least) * (most - chord) / (most - least), 0.0)
            first = first - np.where(np.isfinite(most - least), sag, np.inf)
        return lambda chosen, at: (near[chosen], first[chosen], slopes[chosen])

    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        return -float(weights @ (self.attraction / (self.attraction + distances ** float(self.decay))))

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return replace(self, attraction=self.attraction / frame.length ** float(self.decay)), 1.0

    def keeping(self, kept: Bools) -> Objective:
        return replace(self, attraction=self.attraction[kept])


def huff(settings: Settings, n: int, d: int) -> Built:
    attraction = np.array(reals(1 if settings.attraction is None else settings.attraction, "attraction"))
    decay = exact(2 if settings.decay is None else settings.decay, "decay")
    if len(attraction) not in (1, n) or attraction.min() <= 0:
        raise InputError(f"attraction must be one positive number, or one for each of the {n} points")
    if not 0 < decay <= _MOST_DECAY:
        raise InputError(f"decay must be above 0 and at most {_MOST_DECAY}, not {float(decay):g}")
    shown = {"attraction": float(attraction[0])} if len(attraction) == 1 else {}
    return Huff(np.broadcast_to(attraction, n), decay), {**shown, "decay": float(decay)}
