"""Expressions in floating point: values, slopes and rounding errors, one array operation per level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from omloc.model.arrays import EPS, Floats, Ints
from omloc.model.expressions.expression import Expression, Power, Product

_CHUNK_VALUES = 2**18
_POWER_ERROR = 4 * EPS


@dataclass(frozen=True, eq=False)
class Level:
    """The sums at one depth, term by term. Arrays have nodes on the first axis and positions on the second.

    A term is its coefficient times an entry of the pool [variables, 1, powers, products]. The sums one
    level down are the powers' bases, then the products' left factors, then their right ones.
    """

    coefficients: Floats
    sources: Ints
    starts: Ints
    owners: Ints
    exponents: Floats | int
    powers: Ints
    products: Ints
    roots: Ints
    errors: Floats
    """Each term's rounding, as a share of its size."""

    def operands(self, below: Floats) -> tuple[Floats, Floats, Floats]:
        first, second = len(self.powers), len(self.powers) + len(self.products)
        return below[:first], below[first:second], below[second:]

    def terms(self, leaves: Floats, powers: Floats, products: Floats) -> Floats:
        return self.coefficients * np.concatenate([leaves, powers, products])[self.sources]

    def summed(self, terms: Floats) -> Floats:
        return np.add.reduceat(terms, self.starts)

    def chained(self, multipliers: Floats, below: Floats) -> Floats:
        """The chain rule: from the terms' multipliers to those of the sums one level down, at `below`."""
        bases, left, right = self.operands(below)
        by_base = multipliers[self.powers] * self.exponents * bases ** (self.exponents - 1)
        by_product = multipliers[self.products]
        return np.concatenate([by_base, by_product * right, by_product * left])


@dataclass(frozen=True, eq=False)
class Reading:
    """`values` and `noise`, a bound on their rounding, are (..., m); `slopes` is (..., m, arguments)."""

    values: Floats
    slopes: Floats
    noise: Floats


Rule = Callable[[int, Floats], tuple[Floats, Floats]]
"""From a level's number and its terms' multipliers to the multipliers one level down, and a loss per term."""


class Tape:
    """m expressions, evaluated together at arguments (..., a)."""

    def __init__(self, expressions: Sequence[Expression]) -> None:
        self.expressions = tuple(expressions)
        self.variables = np.array(sorted(frozenset().union(*(e.variables for e in expressions))), dtype=int)
        self.levels: list[Level] = []
        places = {variable: place for place, variable in enumerate(self.variables.tolist())}
        sums, roots = list(expressions), np.arange(len(expressions))
        while sums:
            level, sums = _level(sums, roots, places)
            roots = level.roots[np.concatenate([level.powers, level.products, level.products])]
            self.levels.append(level)
        sources = np.concatenate([level.sources for level in self.levels])
        roots = np.concatenate([level.roots for level in self.levels])
        self.size = len(roots)
        self._by_root = _Summing(np.arange(self.size), roots)
        leaves = np.flatnonzero(sources < len(places))
        self._by_leaf = _Summing(leaves, roots[leaves] * len(places) + sources[leaves])

    def leaves(self, arguments: Floats) -> Floats:
        """(B, a) -> (variables + 1, B)."""
        leaves = np.ones((len(self.variables) + 1, len(arguments)))
        leaves[:-1] = arguments.T[self.variables]
        return leaves

    def forward(self, arguments: Floats) -> tuple[list[Floats], list[Floats]]:
        """Per level, its terms and its sums; the sums end with an empty level."""
        leaves, terms = self.leaves(arguments), list[Floats]()
        sums: list[Floats] = [np.zeros((0, len(arguments)))]
        for level in reversed(self.levels):
            bases, left, right = level.operands(sums[0])
            terms.insert(0, level.terms(leaves, bases**level.exponents, left * right))
            sums.insert(0, level.summed(terms[0]))
        return terms, sums

    def backward(self, seeds: Floats, rule: Rule) -> tuple[Floats, Floats]:
        """Carries multipliers (m, B) down to the variables (B, m, variables), and sums the losses (B, m)."""
        (m, count), multipliers, losses = seeds.shape, [], []
        for depth, level in enumerate(self.levels):
            multipliers.append(level.coefficients * seeds[level.owners])
            seeds, loss = rule(depth, multipliers[-1])
            losses.append(loss)
        slopes = np.zeros((m * len(self.variables), count))
        slopes[self._by_leaf.keys] = self._by_leaf(np.concatenate(multipliers))
        return slopes.T.reshape(count, m, len(self.variables)), self._by_root(np.concatenate(losses)).T

    def chunks(self, count: int) -> list[slice]:
        step = max(_CHUNK_VALUES // self.size, 1)
        return [slice(start, start + step) for start in range(0, max(count, 1), step)]

    @np.errstate(all="ignore")
    def __call__(self, arguments: Floats) -> Floats:
        """(..., a) -> (..., m)."""
        flat = arguments.reshape(-1, arguments.shape[-1])
        values = np.concatenate([self.forward(flat[part])[1][0].T for part in self.chunks(len(flat))])
        return values.reshape(*arguments.shape[:-1], len(self.expressions))

    @np.errstate(all="ignore")
    def read(self, arguments: Floats) -> Reading:
        flat = arguments.reshape(-1, arguments.shape[-1])
        terms, sums = self.forward(flat)

        def rule(depth: int, multipliers: Floats) -> tuple[Floats, Floats]:
            level = self.levels[depth]
            owners = seeds[-1][level.owners]
            seeds.append(level.chained(multipliers, sums[depth + 1]))
            return seeds[-1], level.errors * np.abs(owners * terms[depth])

        seeds: list[Floats] = [np.ones(sums[0].shape)]
        used, noise = self.backward(seeds[0], rule)
        slopes = np.zeros((*used.shape[:2], flat.shape[1]))
        slopes[..., self.variables] = used
        shape = *arguments.shape[:-1], len(self.expressions)
        return Reading(sums[0].T.reshape(shape), slopes.reshape(*shape, flat.shape[1]), noise.reshape(shape))

    def settle(self, reading: Reading, chosen: Ints, arguments: Floats) -> None:
        """Replaces some values of a reading at one position by exact ones."""
        if len(chosen) and np.isfinite(arguments).all():
            exact = {index: Fraction(arguments[index]) for index in self.variables.tolist()}
            for index in chosen:
                try:
                    reading.values[index] = float(self.expressions[index].at(exact))
                except (ZeroDivisionError, OverflowError):
                    continue
                reading.noise[index] = 0.0


class _Summing:
    """Adds up the rows that share a key."""

    def __init__(self, rows: Ints, keys: Ints) -> None:
        order = np.argsort(keys, kind="stable")
        self._rows, self._starts = rows[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
        self.keys = keys[order][self._starts]

    def __call__(self, values: Floats) -> Floats:
        return np.add.reduceat(values[self._rows], self._starts)


def _level(sums: list[Expression], roots: Ints, places: dict[int, int]) -> tuple[Level, list[Expression]]:
    rows = [[*each.terms, *[(None, each.offset)] * bool(each.offset or not each.terms)] for each in sums]
    factors, lengths = [factor for row in rows for factor, _ in row], np.array([len(row) for row in rows])
    powers = {term: factor for term, factor in enumerate(factors) if isinstance(factor, Power)}
    products = {term: factor for term, factor in enumerate(factors) if isinstance(factor, Product)}
    sources = np.array([places[factor] if isinstance(factor, int) else len(places) for factor in factors])
    sources[[*powers, *products]] = len(places) + 1 + np.arange(len(powers) + len(products))
    owners, exponents = (
        np.repeat(np.arange(len(sums)), lengths),
        [power.exponent for power in powers.values()],
    )
    level = Level(
        np.array([[float(coefficient)] for row in rows for _, coefficient in row]),
        sources,
        np.cumsum(lengths) - lengths,
        owners,
        # NumPy has fast routines for one common exponent.
        np.array(exponents, dtype=float)[:, None] if len(set(exponents)) > 1 else max(exponents, default=2),
        np.array(list(powers), dtype=int),
        np.array(list(products), dtype=int),
        roots[owners],
        ((lengths[owners] + 2) * EPS / 2 + _POWER_ERROR * (sources > len(places)))[:, None],
    )
    lefts, rights = [each.left for each in products.values()], [each.right for each in products.values()]
    return level, [power.base for power in powers.values()] + lefts + rights
