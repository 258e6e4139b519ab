"""The relaxation on its own: the paper's five problems by splitting, and chains by sparse cliques."""

from collections.abc import Iterable
from itertools import product
from statistics import fmean

import omloc
from benchmarks.harness import FIVE, Table, disagreement, isolated
from omloc.model.generate import random_points

TOLERANCE = 1e-6
MOST_SECONDS = 20
SIZES, SEEDS = (10, 100, 500), (1, 2, 3)


def _alone(name: str, d: int, n: int, seed: int) -> omloc.Result:
    return omloc.solve(random_points(n, d, seed), method="sdp", tol=TOLERANCE, **FIVE[name])


def five(
    names: Iterable[str] = FIVE, dimensions: Iterable[int] = (2, 3), sizes: Iterable[int] = SIZES
) -> Table:
    """Each solve has a process of its own, so its time includes loading the solvers and the second core."""
    header = "problem", "d", "n", "optimal", "boxes", "mean s", "slowest s", "largest gap", "differs"
    table = Table("The five problems by the relaxation alone", header)
    for name, d, n in product(names, dimensions, sizes):
        results = [isolated(_alone, name, d, n, seed)[0] for seed in SEEDS]
        direct = [omloc.solve(random_points(n, d, seed), method="direct", **FIVE[name]) for seed in SEEDS]
        pairs = list(zip(results, direct, strict=True))
        optimal = sum(r.status == "optimal" and r.search is None and r.bound <= s.objective for r, s in pairs)
        differs = max(disagreement(result.objective, searched.objective) for result, searched in pairs)
        boxes = fmean(result.relaxation.tree.boxes if result.relaxation.tree else 0 for result in results)
        seconds, gap = [result.seconds for result in results], max(result.gap for result in results)
        met = optimal == len(SEEDS) and differs <= TOLERANCE and max(seconds) <= MOST_SECONDS
        figures = round(boxes), fmean(seconds), max(seconds), f"{gap:.0e}", f"{differs:.0e}"
        table.add(name, d, n, f"{optimal} of {len(SEEDS)}", *figures, met=met)
    return table


def _quadratic(i: int) -> str:
    return f"(x{i}*x{i + 1} - {1 + i % 3}*x{i})/(1 + x{i}^2 + 2*x{i + 1}^2)"


def _quartic(i: int) -> str:
    return f"-1/(100*(x{i + 1}^2 - x{i}^2)^2 + (x{i}^2 - 1)^2 + 1)"


def _chain(terms: list[str], options: dict[str, object]) -> omloc.Result:
    return omloc.solve(function=terms, bounds=[(-2, 2)] * (len(terms) + 1), **options)


def chains() -> Table:
    header = "denominators", "method", "fractions", "status", "order", "#Rows", "seconds", "against 50"
    table, alone = Table("Chains of fractions", header), {"method": "sdp", "tol": 1e-5}
    runs = [("quartic", _quartic, {}, [49]), ("quadratic", _quadratic, alone, [50, 100])]
    for degree, term, options, counts in runs:
        results = [isolated(_chain, [term(i + 1) for i in range(count)], options)[0] for count in counts]
        for count, result in zip(counts, results, strict=True):
            growth, report = result.seconds / results[0].seconds, result.relaxation
            sizes = (report.order, report.rows) if report else ("none", "none")
            met = result.status == "optimal" and growth <= 1.5 * count / counts[0]
            method = options.get("method", "auto")
            table.add(degree, method, count, result.status, *sizes, result.seconds, growth, met=met)
    return table
