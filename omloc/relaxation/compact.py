"""The compact lifts of a user's functions: a clique for each, or for each piece of a long sum.

A nested median, or a long sum whose rank is open, is one more variable v. A lift's cost is never below what
it lifts, and meets it at best. So v = cost holds v above a median, and -v = the cost of its negative, below.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats
from omloc.model.errors import TooLargeError
from omloc.model.expressions.enclosure import interval_product
from omloc.model.expressions.expansion import fractions
from omloc.model.expressions.expression import Expression
from omloc.model.objectives.formulas import OrderedFunctions
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.nesting import Median
from omloc.relaxation.algebra import Poly
from omloc.relaxation.fractions import lift_rational, pieces, ranges_over
from omloc.relaxation.lifted import Cliques
from omloc.relaxation.ranking import Ranking
from omloc.relaxation.site import Site

_MOST_FRACTIONS_TOGETHER = 3
_MOST_TO_COMPARE = 8
_MOST_CLIQUES = 3000

Entry = int | Median


@dataclass(frozen=True)
class _Account:
    """Where costs go: to the objective or, with a `key`, to the row that ties the variables in `tied`.

    `owner` is the clique that holds the levels.
    """

    owner: Cliques
    key: object = None
    tied: tuple[Poly, ...] = ()

    def charge(self, cliques: Cliques, poly: Poly) -> None:
        if self.key is None:
            cliques.minimise(poly)
        else:
            cliques.couple(self.key, poly)


class CompactLift:
    """The distances are shared, each tied to x in a clique of its own."""

    def __init__(self, site: Site, objective: OrderedFunctions, points: Sequence[int]) -> None:
        self._site, self._objective, self._arguments = site, objective, dict(enumerate(site.x))
        self._ranges = np.vstack(ranges_over(objective.formulas + objective.factors, *site.cover))
        self._range = cache(self._range_of)
        self._first_order = site.program.order == 1 and (site.split or not objective.median.is_flat)
        for point in points:
            z = site.program.shared_variable(site.near[point], site.far[point])
            self._arguments[site.problem.dimension + point] = z
            cliques = site.cliques(1, [z])
            cliques.confine(z)
            site.distance(cliques, np.array([point]), z)

    def lift(self) -> None:
        site = self._site
        self._add(self._objective.median, 1.0, _Account(site.root))
        if site.program.sparsity is not None:
            # The levels tie all functions together, so every clique of the pattern must see them.
            for hub in site.hubs.values():
                hub.members += [level for level in site.root.members if level.variables - site.program.linear]

    def _add(self, entry: Entry, weight: float, account: _Account) -> None:
        """Charges weight times the entry."""
        if len(self._site.program.families) > _MOST_CLIQUES:
            raise TooLargeError(f"the functions need over {_MOST_CLIQUES:,} cliques; use method direct")
        if isinstance(entry, int):
            self._add_formula(self._objective.formulas[entry], weight, account)
            return
        factors = [self._objective.factors[place] for place in entry.factors]
        if not any(factor.terms for factor in factors):
            self._add_ranked(entry.entries, weight * np.array([float(f.offset) for f in factors]), account)
            return
        # sum_k (lambda_k(x) - lambda_{k+1}(x)) S_k, with a variable for each S_k.
        low, high = self._falling_ranges(entry.entries)
        for k, (factor, following) in enumerate(zip(factors, [*factors[1:], Expression()], strict=True), 1):
            if (delta := (factor - following).times(weight)) != Expression():
                top = (np.arange(len(factors)) < k) * 1.0
                least, most = np.ravel(ranges_over([delta], *self._site.cover))
                cliques = self._cliques(delta.variables, account.tied)
                value = cliques.shared_variable(*_weighted_range(top, top, low, high))
                account.charge(cliques, Poly.composed(delta, self._arguments) * value)
                for sign in _signs(least, most) if k < len(factors) else [1.0]:
                    self._add_ranked(entry.entries, sign * top, _tie(cliques, value, sign))

    def _add_formula(self, function: Expression, weight: float, account: _Account) -> None:
        site = self._site
        for piece in (
            [function] if self._is_short(function) else pieces(function, site.program.sparsity is not None)
        ):
            divides = bool(piece.divisors)
            hub = None if account.tied and divides else site.hub_for(piece.variables, alone=divides)
            cliques = hub or self._cliques(piece.variables, account.tied)
            account.charge(cliques, weight * lift_rational(cliques, piece, self._arguments, *site.cover))

    def _add_ranked(self, entries: Sequence[Entry], lambdas: Floats, account: _Account) -> None:
        site, (low, high) = self._site, np.array([self._range(entry) for entry in entries]).T
        runs = Lambda.from_runs(lambdas)
        ahead = self._ahead(entries) if site.split and len(runs.values) > 1 else None
        ranking = Ranking(account.owner, runs, low, high, site.presolved, charge=account.charge, ahead=ahead)
        for entry, chosen in zip(entries, np.arange(len(entries))[:, None], strict=True):
            if not ranking.patterns[chosen].all():
                continue
            shared, (least, most) = [*account.tied, *ranking.levels(chosen)], ranking.factor_range(chosen)
            if least == most:
                self._add(entry, least, account)
            elif isinstance(entry, int) and self._is_short(function := self._objective.formulas[entry]):
                cliques = self._cliques(function.variables, shared)
                value = lift_rational(cliques, function, self._arguments, *site.cover)
                if self._first_order and value.degree == 2 and ranking.chooses(chosen):
                    # A binary variable times a quadratic would need order 2.
                    quadratic, value = value, cliques.variable(*self._range(entry))
                    cliques.equate(quadratic - value)
                ranking.add(cliques, value, chosen)
            else:
                cliques = self._cliques(frozenset(), shared)
                ranking.add(cliques, value := cliques.shared_variable(*self._range(entry)), chosen)
                for sign in [1.0] if isinstance(entry, int) else _signs(least, most):
                    self._add(entry, sign, _tie(cliques, value, sign))

    def _ahead(self, entries: Sequence[Entry]) -> Bools | None:
        """Formulas that rise and fall together are ranked by their differences. Ties go to the earlier."""
        formulas = self._objective.formulas
        plain = {place: formulas[entry] for place, entry in enumerate(entries) if isinstance(entry, int)}
        if not 1 < len(plain) <= _MOST_TO_COMPARE:
            return None
        pairs = list(combinations(plain, 2))
        low, high = ranges_over((plain[i] - plain[j] for i, j in pairs), *self._site.cover)
        ahead, (earlier, later) = np.zeros((len(entries),) * 2, dtype=bool), np.transpose(pairs)
        ahead[earlier, later], ahead[later, earlier] = low[0] >= 0, high[0] < 0
        return ahead

    def _is_short(self, function: Expression) -> bool:
        site = self._site
        if site.program.printed:
            return True
        few = sum(bool(denominator.terms) for denominator in fractions(function)) <= _MOST_FRACTIONS_TOGETHER
        return few and (site.program.sparsity is None or any(function.variables <= hub for hub in site.hubs))

    def _cliques(self, variables: frozenset[int], shared: Sequence[Poly]) -> Cliques:
        site, d = self._site, self._site.problem.dimension
        distances = [self._arguments[index] for index in sorted(variables) if index >= d]
        coordinates = range(d) if site.program.sparsity is None else sorted(variables)
        cliques = site.cliques(1, [*distances, *shared], coordinates=coordinates)
        for variable in [*(site.x[j] for j in coordinates), *distances] if site.program.order > 1 else ():
            cliques.confine(variable)
        return cliques

    def _falling_ranges(self, entries: Sequence[Entry]) -> Floats:
        """(2, m): the least and the most of the value at each rank."""
        return -np.sort(-np.array([self._range(entry) for entry in entries]).T)

    def _range_of(self, entry: Entry) -> tuple[float, float]:
        if isinstance(entry, int):
            return float(self._ranges[0, entry]), float(self._ranges[1, entry])
        factors = self._ranges[:, len(self._objective.formulas) + np.array(entry.factors)]
        return _weighted_range(*factors, *self._falling_ranges(entry.entries))


def _weighted_range(least: Floats, most: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    below, above = interval_product(least, most, low, high)
    rounding = ROUNDING * len(low) * np.maximum(above, -below).sum()
    return float(below.sum() - rounding), float(above.sum() + rounding)


def _signs(least: float, most: float) -> list[float]:
    """A value whose factor may be positive must be held from below, and the reverse."""
    return [sign for sign, needed in ((1.0, most > 0), (-1.0, least < 0)) if needed]


def _tie(cliques: Cliques, value: Poly, sign: float) -> _Account:
    account = _Account(cliques, object(), (value,))
    account.charge(cliques, -sign * value)
    return account
