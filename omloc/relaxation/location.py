"""The lifts of the location objectives: one clique per demand point."""

from fractions import Fraction
from typing import Any

import numpy as np

from omloc.model.errors import TooLargeError
from omloc.model.named_problems import PROBLEMS
from omloc.model.objectives.formulas import TermSum
from omloc.model.objectives.huff import Huff
from omloc.model.objectives.obnoxious import Obnoxious
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.objectives.variance import Variance
from omloc.relaxation.algebra import Poly
from omloc.relaxation.distances import is_narrow
from omloc.relaxation.envelopes import Envelopes
from omloc.relaxation.fractions import lift_rational
from omloc.relaxation.lifted import Cliques
from omloc.relaxation.ranking import Ranking
from omloc.relaxation.site import Site


def lift_ordered_median(site: Site, objective: OrderedMedian) -> None:
    """WP, CP, kCP, TMP and RP, and any other lambda, as steps of `Ranking` on y_i = w_i z_i."""
    weights = site.problem.weights
    as_kcentrum = site.program.printed and PROBLEMS[site.problem.name].printed_as_kcentrum
    low, high = weights * site.near, weights * site.far
    ranking = Ranking(site.root, objective.lambdas, low, high, site.presolved, as_kcentrum)
    if site.split:
        _lift_enveloped(site, ranking)
        return
    for points in site.point_groups(ranking.patterns):
        if ranking.patterns[points[0]]:
            cliques = site.cliques(len(points), ranking.levels(points))
            ranking.add(cliques, weights[points] * site.distance(cliques, points), points)


def lift_shares(site: Site, objective: Any) -> None:
    """A sum over the points whose `shares` are polynomial in the distance."""
    for points in site.point_groups():
        cliques = site.cliques(len(points))
        cliques.minimise(objective.shares(site.distance(cliques, points), site.problem.weights[points]))


def _lift_enveloped(site: Site, ranking: Ranking) -> None:
    """Points with close envelopes need no z. If their rank is settled too, they share one quadratic."""
    weights, envelopes = site.problem.weights, Envelopes.of(site)
    merged = envelopes.close & (ranking.first == ranking.last)
    points = np.flatnonzero(merged)
    site.root.minimise(envelopes.below_sum(points, weights[points] * ranking.factors(points)))
    labels = np.where(merged, 0, ranking.patterns) * np.where(envelopes.close, -1, 1)
    for label in sorted(set(labels.tolist()) - {0}):
        points = np.flatnonzero(labels == label)
        w, levels = weights[points], ranking.levels(points)
        if label > 0:
            cliques = site.cliques(len(points), levels)
            ranking.add(cliques, w * site.distance(cliques, points), points)
            continue
        # At order 1, only a binary variable is multiplied by x and needs a moment matrix with it.
        linear = site.program.order == 1 and not ranking.chooses(points)
        cliques = site.cliques(len(points), levels, coordinates=() if linear else None)
        least, most = envelopes.excess(points)
        ranking.add(cliques, w * envelopes.tangent(points), points, (w * least, w * most))


def lift_variance(site: Site, objective: Variance) -> None:
    """min over a shared mean of sum w_i (z_i - mean)^2."""
    weights = site.problem.weights
    low, high = (float(np.average(ends, weights=weights)) for ends in (site.near, site.far))
    mean = site.root.shared_variable(low, high)
    for points in site.point_groups():
        cliques = site.cliques(len(points), [mean])
        cliques.minimise(weights[points] * (site.distance(cliques, points) - mean) ** 2)


def lift_obnoxious(site: Site, objective: Obnoxious) -> None:
    """sum w_i g_i^2 with g_i z_i = 1. No term of an optimum exceeds the cutoff, which keeps z_i from zero."""
    weights = site.problem.weights
    if site.cutoff == np.inf and not site.near.all():
        raise TooLargeError(
            "the obnoxious lift needs a feasible point off the demand points, and none is known"
        )
    site.near = np.minimum(np.maximum(site.near, np.sqrt(weights / site.cutoff) * (1 - 1e-9)), site.far)
    for points in site.point_groups():
        cliques = site.cliques(len(points))
        z, inverse = (
            site.distance(cliques, points),
            cliques.variable(1 / site.far[points], 1 / site.near[points]),
        )
        cliques.equate(inverse * z - 1)
        if not site.program.printed and not is_narrow(*z.range).all():
            cliques.require_semidefinite([[inverse, Poly.of(1.0)], [Poly.of(1.0), z]], [(0, z), (1, inverse)])
        cliques.minimise(weights[points] * inverse**2)


def lift_huff(site: Site, objective: Huff) -> None:
    """-sum w_i f_i with f_i (1 + z_i^decay / attraction_i) = 1."""
    for points in site.point_groups():
        cliques, attraction = site.cliques(len(points)), objective.attraction[points]
        power = _power(cliques, site.distance(cliques, points), objective.decay)
        least, most = power.range
        share = cliques.variable(1 / (1 + most / attraction), 1 / (1 + np.maximum(least, 0) / attraction))
        cliques.equate(share * (1 + power * (1 / attraction)) - 1)
        cliques.minimise(-site.problem.weights[points] * share)


def _power(cliques: Cliques, z: Poly, exponent: Fraction) -> Poly:
    """z^(r/s) by squaring and multiplying its s-th root, so that no equality has a degree above 2."""
    r, s = exponent.numerator, exponent.denominator
    low, high = np.maximum(z.range[0], 0), z.range[1]
    powers = {1: z if s == 1 else cliques.variable(low ** (1 / s), high ** (1 / s))}

    def power(k: int) -> Poly:
        if k not in powers:
            part = k // 2 if k % 2 == 0 else k - 1
            factors = power(part) * power(k - part)
            powers[k] = z if k == s else cliques.variable(low ** (k / s), high ** (k / s))
            cliques.equate(powers[k] - factors)
        return powers[k]

    power(s)
    return power(r)


def lift_term_sum(site: Site, objective: TermSum) -> None:
    lower, upper = site.cover
    for points in site.point_groups():
        cliques = site.cliques(len(points))
        arguments = {0: site.distance(cliques, points), 1: Poly.of(site.problem.weights[points])}
        cliques.minimise(
            lift_rational(cliques, objective.term, arguments, lower[:, points], upper[:, points])
        )
