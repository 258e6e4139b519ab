"""Working modulo a clique's equalities, so that its blocks shrink and have an interior."""

from collections import Counter
from functools import cache

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.expressions.polynomial import Monomial
from omloc.relaxation.algebra import Poly, monomials, product, total
from omloc.relaxation.lifted import Cliques

_RANK_TOLERANCE = 1e-9


class Quotient:
    """Equalities with a lead become rewriting `rules`; the others stay as `equalities`.

    Unless `reduce`, nothing is rewritten and every basis is whole, as in the paper's size tables.
    """

    def __init__(self, cliques: Cliques, reduce: bool) -> None:
        self._variables, self._reduce = cliques.basis_variables, reduce
        self.rules: dict[Monomial, Poly] = {}
        self.equalities: list[Poly] = []
        for equality in cliques.equalities:
            lead = equality.lead
            # A shared moment must mean the same in every clique, so it is never rewritten.
            if (
                reduce
                and lead is not None
                and lead not in self.rules
                and not set(lead) <= cliques.program.shared
            ):
                rest = Poly({m: c for m, c in equality.poly.terms.items() if m != lead})
                self.rules[lead] = rest * (-1 / equality.poly.terms[lead])
            else:
                self.equalities.append(equality.poly)
        self._leads = [(Counter(lead), rest) for lead, rest in self.rules.items()]
        self._normal_form = cache(self._rewritten)
        self.basis = cache(self._basis)

    def _rule_for(self, monomial: Monomial) -> tuple[Monomial, Poly] | None:
        for lead, rest in self._leads:
            if all(monomial.count(index) >= power for index, power in lead.items()):
                return tuple((Counter(monomial) - lead).elements()), rest
        return None

    def _rewritten(self, monomial: Monomial) -> Poly | None:
        rule = self._rule_for(monomial)
        return None if rule is None else self.times(rule[1], rule[0])

    def times(self, poly: Poly, monomial: Monomial) -> Poly:
        """The normal form of poly * monomial."""
        plain, rewritten = {}, []
        for term, coefficient in poly.terms.items():
            whole = product(term, monomial)
            if (form := self._normal_form(whole)) is None:
                plain[whole] = coefficient
            else:
                rewritten.append(Poly({m: coefficient * c for m, c in form.terms.items()}))
        return total([Poly(plain), *rewritten]) if rewritten else Poly(plain)

    def standard(self, degree: int) -> list[Monomial]:
        """The monomials that no rule rewrites."""
        return [m for m in monomials(self._variables, degree) if self._rule_for(m) is None]

    def multiples(self, degree: int) -> list[Poly]:
        """The remaining equalities times monomials, up to this degree, without those that others imply."""
        polys = [self.times(h, m) for h in self.equalities for m in self.standard(degree - h.degree)]
        if not self._reduce or len(polys) < 2 or len(self.equalities) + len(self.rules) == 1:
            return polys
        matrix = _sampled(polys, sorted({m for poly in polys for m in poly.terms}))
        return [polys[index] for index in _independent(matrix.transpose(0, 2, 1))]

    def _basis(self, degree: int) -> list[Monomial]:
        """Any subset of a basis gives a valid relaxation; this one loses nothing."""
        standard = self.standard(degree)
        if not self._reduce or not (polys := self.multiples(degree)):
            return standard
        matrix = _sampled(polys, standard[1:])
        dependent = {standard[1 + index] for index in _independent(matrix[:1])}
        return [monomial for monomial in standard if monomial not in dependent]


def _sampled(polys: list[Poly], columns: list[Monomial]) -> Floats:
    """(samples, polys, columns): the coefficients in a few cliques."""
    count = max(np.size(c) for poly in polys for c in poly.terms.values())
    samples = sorted({count // 2, 0, count - 1}, reverse=True)
    place = {monomial: index for index, monomial in enumerate(columns)}
    matrix = np.zeros((len(samples), len(polys), len(columns)))
    for row, poly in enumerate(polys):
        for monomial, coefficient in poly.terms.items():
            if monomial in place:
                matrix[:, row, place[monomial]] = (
                    coefficient[samples] if np.size(coefficient) > 1 else coefficient
                )
    return matrix


def _independent(matrices: Floats) -> list[int]:
    """Columns that span the rest, in the sample of the highest rank."""
    from scipy.linalg import qr

    choices = []
    for matrix in matrices:
        triangle, order = qr(matrix, mode="r", pivoting=True)
        choices.append(sorted(order[: np.count_nonzero(np.abs(np.diag(triangle)) > _RANK_TOLERANCE)]))
    return max(choices, key=len)
