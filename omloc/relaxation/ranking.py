"""The compact lifts of an ordered sum, sum_k delta_k S_k(y), where S_k adds up the k largest values.

delta > 0    S_k = min k t + sum r_i  with  t + r_i >= y_i, r_i >= 0            (kCP)
             S_1 = min t  with  t >= y_i                                        (CP)
             S_{m-1} = sum y_i - max t  with  t <= y_i                          (RP)
delta < 0    S_k = max sum u_i y_i  with  u_i in {0, 1}, sum u_i = k            (TMP)
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.objectives.lambdas import Lambda
from omloc.relaxation.algebra import Poly
from omloc.relaxation.lifted import Cliques, Lifted

Excess = tuple[Poly, Poly]
"""The least and the most of a quantity that is never negative."""

_MOST_FULL_STEPS = 2
_EXACT = Poly({}), Poly({})


class _Kind(Enum):
    ALL = auto()
    NONE = auto()
    LARGEST = auto()
    ALL_BUT_SMALLEST = auto()
    TOP = auto()
    CHOSEN = auto()


@dataclass(frozen=True)
class _Step:
    """delta times the sum of the k largest of the m values that may fall on either side of the step."""

    kind: _Kind
    delta: float
    k: int
    m: int
    level: Poly | None


class Ranking:
    """Holds the shared levels t. `first` and `last` give the runs of lambda that each value may fall into.

    With `settle`, a value whose range keeps it on one side of a step gets no variables for that step.
    With `as_kcentrum`, every rising step takes the kCP lift, as the paper's kCP and TMP do for any k.
    `charge` takes each cost. `ahead[i, j]` says that value i is known to rank before value j.
    """

    def __init__(
        self,
        root: Cliques,
        lambdas: Lambda,
        low: Floats,
        high: Floats,
        settle: bool,
        as_kcentrum: bool = False,
        charge: Callable[[Cliques, Poly], None] = Cliques.minimise,
        ahead: Bools | None = None,
    ) -> None:
        self._charge = charge
        self._program: Lifted = root.program
        self._most, runs = high, len(lambdas.values)
        self.first, self.last = np.zeros(lambdas.n, dtype=int), np.full(lambdas.n, runs - 1)
        if settle:
            self.first, self.last = (ends.astype(int) for ends in lambdas.possible_runs(low, high))
        if ahead is not None:
            best, worst = ahead.sum(axis=0), lambdas.n - 1 - ahead.sum(axis=1)
            self.first = np.maximum(self.first, np.searchsorted(lambdas.ends, best, side="right"))
            self.last = np.minimum(self.last, np.searchsorted(lambdas.ends, worst, side="right"))
        if as_kcentrum and lambdas.values[-1] > 0:
            self.last += 1
        self._values = np.append(lambdas.values, 0.0)
        deltas = lambdas.drops
        many = int(np.count_nonzero(deltas[:-1] > 0)) > _MOST_FULL_STEPS
        self._linear = not self._program.printed and (self._program.order == 1 or many)
        self._steps: dict[int, _Step] = {}
        low, high = -np.sort(-low), -np.sort(-high)
        for run, (end, delta) in enumerate(zip(lambdas.ends, deltas, strict=True)):
            if not (m := int(np.count_nonzero((self.first <= run) & (run < self.last)))):
                continue
            k = int(end - np.count_nonzero(self.last <= run))
            kind, level = _kind(delta, k, m, as_kcentrum), None
            if kind in (_Kind.LARGEST, _Kind.ALL_BUT_SMALLEST, _Kind.TOP):
                rank = end if kind is _Kind.ALL_BUT_SMALLEST else end - 1
                level = self._program.shared_variable(low[rank], high[rank], self._linear)
                root.members.append(level)
                charge(root, level * (delta * (-1 if kind is _Kind.ALL_BUT_SMALLEST else k)))
                if not self._program.printed:
                    root.confine(level)
            self._steps[run] = _Step(kind, float(delta), k, m, level)

    @cached_property
    def patterns(self) -> Ints:
        """(n,): equal for values whose cliques look alike, and 0 for those that cannot count."""
        undecided = 1 + self.first * len(self._values) + self.last
        return np.where(self.first < self.last, undecided, self._values[self.last] != 0)

    def _runs(self, chosen: Ints) -> range:
        return range(self.first[chosen[0]], self.last[chosen[0]])

    def levels(self, chosen: Ints) -> list[Poly]:
        return [level for run in self._runs(chosen) if (level := self._steps[run].level) is not None]

    def factors(self, chosen: Ints) -> Floats:
        """The lambda of values that are settled."""
        return self._values[self.last[chosen]]

    def factor_range(self, chosen: Ints) -> tuple[float, float]:
        """The least and the most lambda that may fall to these values, which have one pattern."""
        possible = self._values[self.first[chosen[0]] : self.last[chosen[0]] + 1]
        return float(possible.min()), float(possible.max())

    def chooses(self, chosen: Ints) -> bool:
        """Whether these values, which have one pattern, get binary variables."""
        return any(self._steps[run].kind is _Kind.CHOSEN for run in self._runs(chosen))

    def add(self, cliques: Cliques, y: Poly, chosen: Ints, excess: Excess = _EXACT) -> None:
        """Enters the `chosen` values, which have one pattern, as y plus an excess between two polynomials."""
        factor, most, falls = self.factors(chosen), self._most[chosen], 0.0
        for run in self._runs(chosen):
            step = self._steps[run]
            if step.kind in (_Kind.ALL, _Kind.ALL_BUT_SMALLEST):
                factor += step.delta
            if step.kind is _Kind.CHOSEN:
                on_top = cliques.binary()
                cliques.couple((self, run), on_top - step.k / step.m)
                self._charge(cliques, step.delta * on_top * y)
                falls += step.delta
                if self._program.printed:
                    cliques.restate(on_top)
            elif step.level is not None:
                side = excess[step.kind is _Kind.ALL_BUT_SMALLEST]
                self._compare(cliques, y + side, step, step.level, most)
        # The excess is priced at the least lambda that the binary variables can give it.
        least = factor + falls
        self._charge(
            cliques, factor * y + np.maximum(least, 0) * excess[0] + np.minimum(least, 0) * excess[1]
        )

    def _compare(self, cliques: Cliques, y: Poly, step: _Step, level: Poly, most: Floats) -> None:
        self._printed_sign(cliques, level)
        if step.kind is _Kind.TOP:
            room = np.maximum(most - level.range[0], 0)
            excess = cliques.variable(0 * room, room, self._linear)
            cliques.require(level + excess - y)
            self._charge(cliques, step.delta * excess)
            self._printed_sign(cliques, excess)
        else:
            cliques.require(level - y if step.kind is _Kind.LARGEST else y - level)

    def _printed_sign(self, cliques: Cliques, variable: Poly) -> None:
        """The paper's t, r >= 0; a level of general functions may be negative, and starts lower."""
        if self._program.printed:
            cliques.require(variable - min(np.min(variable.range[0]), 0))


def _kind(delta: float, k: int, m: int, as_kcentrum: bool) -> _Kind:
    if as_kcentrum and delta > 0:
        return _Kind.TOP
    if k in (0, m):
        return _Kind.ALL if k else _Kind.NONE
    if delta < 0:
        return _Kind.CHOSEN
    if k == 1:
        return _Kind.LARGEST
    return _Kind.ALL_BUT_SMALLEST if k == m - 1 else _Kind.TOP
