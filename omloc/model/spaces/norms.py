"""The l_p norms, for rational p >= 1 and for p = inf."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError, quoted
from omloc.model.numbers import exact


@dataclass(frozen=True)
class Norm:
    """`ratio` is p = r/s in lowest terms, or None for the maximum norm."""

    ratio: Fraction | None = Fraction(2)

    def __post_init__(self) -> None:
        if self.ratio is not None and self.ratio < 1:
            raise InputError(f"norm must be at least 1, not {float(self.ratio):g}")

    @classmethod
    def parse(cls, value: object) -> "Norm":
        if str(value).strip().lower() in ("inf", "infinity", ".inf"):
            return cls(None)
        try:
            ratio = exact(value, "norm")
        except InputError:
            raise InputError(f"norm must be like 2, 1.5, 3/2 or inf, not {quoted(value)}") from None
        return cls(ratio)

    def __str__(self) -> str:
        return "inf" if self.ratio is None else str(self.ratio)

    @property
    def p(self) -> float:
        return math.inf if self.ratio is None else float(self.ratio)

    @property
    def dual(self) -> "Norm":
        if self.ratio is None:
            return Norm(Fraction(1))
        return Norm(None if self.ratio == 1 else self.ratio / (self.ratio - 1))

    def lengths(self, vectors: Floats) -> Floats:
        """(..., d) -> (...)."""
        if self.ratio == 2:
            return np.sqrt(np.einsum("...j,...j->...", vectors, vectors))
        sizes = np.abs(vectors)
        if self.ratio == 1:
            return sizes.sum(axis=-1)
        largest = sizes.max(axis=-1)
        if self.ratio is None:
            return largest
        # Dividing by the largest entry keeps a high power from under- or overflowing.
        sizes /= np.where(largest > 0, largest, 1.0)[..., None]
        return largest * (sizes**self.p).sum(axis=-1) ** (1 / self.p)
