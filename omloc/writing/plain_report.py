"""The report in plain words: where the facility goes, what it costs, and how sure that is."""

from collections.abc import Sequence

from omloc.model.demand import Columns
from omloc.model.result import Box, Evaluation, Position, RegionKind, RelaxationReport, Result, Status
from omloc.writing.aligned_text import Block
from omloc.writing.answer import Answer
from omloc.writing.wording import amount, coordinate, counted, safe_bound, shortened, small

_MOST_LISTED = 12
_MEANINGS = {
    "weber": "sum of the {distances}",
    "center": "largest of the {distances}",
    "kcentrum": "sum of the {k:,} largest {distances}",
    "trimmed": "sum of the {distances}, without the {k1:,} largest and the {k2:,} smallest",
    "range": "largest minus smallest of the {distances}",
    "centdian": "largest of the {distances}, plus {alpha:g} times the others",
    "ordered": "lambda times the {distances}, largest first",
    "envy": "sum of the differences between all pairs of {distances}",
    "variance": "{weighted}sum of squared deviations from the mean distance",
    "obnoxious": "sum of weight over squared distance",
    "huff": "captured demand, maximised",
    "rational": "of the given functions",
    "general": "ordered median of the given functions",
}
_RADII = {"radius": "Radius", "inner_radius": "Inner radius", "outer_radius": "Outer radius"}
Rows = list[tuple[str, str]]


def solve_blocks(answer: Answer) -> list[Block]:
    result, rows = answer.result, []
    if result.location is not None:
        rows += [("Location", position(answer, result.location))]
        others = [x for x in result.minimisers if x != result.location] if len(result.minimisers) > 1 else []
        rows += [("Equally good", position(answer, x)) for x in others]
        rows += [("Objective", f"{amount(result.objective)} ({meaning(answer)})"), *_radii(answer)]
    rows += [("Status", f"{result.status}: {_verdict(result)}")]
    if result.bound is not None:
        label = "Upper bound" if result.maximised else "Lower bound"
        gap = "" if result.gap is None else f" (gap {small(result.gap)})"
        rows += [(label, safe_bound(result.bound, result.maximised) + gap)]
    rows += [
        *_region(answer),
        *_extremes(answer),
        *column_rows(result.columns),
        ("Time", _time(result.seconds)),
    ]
    blocks = [Block(title(answer, result.n), rows)]
    if result.relaxation is not None:
        blocks += relaxation_blocks(result.relaxation, result.maximised, answer)
    return blocks


def evaluation_blocks(evaluation: Evaluation, answer: Answer) -> list[Block]:
    rows = [("Site", position(answer, evaluation.at)), ("Objective", amount(evaluation.objective))]
    if not evaluation.feasible:
        rows += [("Region", "the site lies outside the region over which the optimum was sought")]
    if evaluation.excess is not None:
        share = "" if evaluation.excess_percent is None else f" ({abs(evaluation.excess_percent):.4g} %)"
        side = "worse" if evaluation.excess >= 0 else "better"
        best = "the optimum" if answer.result.status is Status.OPTIMAL else "the best site found"
        rows += [("Difference", f"{amount(abs(evaluation.excess), 6)}{share} {side} than {best}")]
    return [Block("Existing site", rows), *solve_blocks(answer)]


def group_blocks(answers: Sequence[Answer], column: str) -> list[Block]:
    first = answers[0].result
    radii = [name for name in _RADII if any(getattr(a.result, name) is not None for a in answers)]
    relaxed = any(answer.result.relaxation for answer in answers)
    header = [shortened(column), "n", *answers[0].axes, "Objective", *(_RADII[name] for name in radii)]
    header += ["Upper bound" if first.maximised else "Lower bound", "Gap", "Status"]
    header += ["#Rows", "#Cols", "eps_obj"] * relaxed
    rows, spread = [], min((answer.spread for answer in answers if answer.spread), default=0.0)
    for answer in answers:
        result, report = answer.result, answer.result.relaxation
        place = [coordinate(x, spread) for x in result.location or ()] or ["none"] * result.dimension
        row = [shortened(answer.group or "(empty)"), f"{result.n:,}", *place, amount(result.objective)]
        row += [amount(getattr(result, name)) for name in radii]
        row += [safe_bound(result.bound, result.maximised), small(result.gap), str(result.status)]
        sizes = [f"{report.rows:,}", f"{report.cols:,}", small(report.eps_obj)] if report else ["none"] * 3
        rows.append(row + sizes * relaxed)
    heading = f"{title(answers[0], sum(a.result.n for a in answers))}, in {counted(len(answers), 'group')}"
    shared = []
    if all(answer.result.parameters == first.parameters for answer in answers):
        shared += [("Objective", meaning(answers[0]))]
    boxed = first.region is RegionKind.BOUNDING_BOX
    shared += [("Region", "the bounding box of each group's points")] if boxed else _region(answers[0])
    if any(answer.result.relaxation and answer.result.relaxation.presolved for answer in answers):
        shared += [
            ("Presolve", "eps_obj is for a small box that the direct search proved to hold an optimum")
        ]
    shared += [*column_rows(first.columns), ("Time", _time(sum(a.result.seconds for a in answers)))]
    return [Block(heading, rows, header), Block("All groups", shared)]


def relaxation_blocks(report: RelaxationReport, maximised: bool, answer: Answer | None = None) -> list[Block]:
    sizes = ", ".join(
        f"{count:,} of size {size}" for size, count in sorted(report.blocks.items(), reverse=True)
    )
    rows = [
        ("#Rows", f"{report.rows:,}"),
        ("#Cols", f"{report.cols:,}"),
        ("%NonZero", f"{report.nonzero_percent:.3g}"),
        ("Blocks", sizes or "none"),
    ]
    if report.presolved:
        rows += [
            ("Box", _box(report.box)),
            ("Presolve", "the direct search proved that this box holds an optimum; this bound rests on that"),
        ]
    blocks = [Block(f"Relaxation: {report.formulation}, order {report.order}", rows)]
    if report.solver is None:
        return blocks
    run = [report.solver, report.stop, report.iterations and counted(report.iterations, "iteration")]
    run += [None if report.seconds is None else _time(report.seconds)]
    eps = "none, for want of a reference optimum" if report.eps_obj is None else small(report.eps_obj)
    rows = [
        ("Value", amount(report.value)),
        ("Safe bound", safe_bound(report.bound, maximised)),
        ("eps_obj", eps),
    ]
    if report.location is not None and answer is not None:
        rows += [("Its point", position(answer, report.location))]
    if report.flat is not None:
        rows += [
            (
                "Rank test",
                f"holds, with rank {report.rank}"
                if report.flat
                else "does not hold; the bound does not need it",
            )
        ]
    return [*blocks, Block("Error report", [*rows, ("Solver", ", ".join(str(part) for part in run if part))])]


def title(answer: Answer, n: int) -> str:
    result = answer.result
    space = answer.space.described(result.dimension)
    norm = "" if result.norm == "2" else f", norm {result.norm}"
    subject = counted(n, "weighted point" if answer.weighted else "point") if n else "no demand points,"
    return f"{result.problem}: {subject} {space}{norm}"


def meaning(answer: Answer) -> str:
    weighted = "weighted " if answer.weighted else ""
    template = _MEANINGS.get(answer.result.problem, answer.result.problem)
    return template.format(**answer.result.parameters, weighted=weighted, distances=f"{weighted}distances")


def position(answer: Answer, x: Position) -> str:
    texts = [coordinate(value, answer.spread) for value in x]
    return answer.space.labelled([shortened(name) for name in answer.axes], texts)


def column_rows(columns: Columns | None) -> Rows:
    if columns is None:
        return []
    text = f"coordinates {_listed(columns.coordinates)}; "
    text += "no weight" if columns.weight is None else f"weighted by {shortened(columns.weight)}"
    return [("Columns", text + (f"; not used: {_listed(columns.unused)}" if columns.unused else ""))]


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(shortened, names[:_MOST_LISTED])) + more


def _verdict(result: Result) -> str:
    if result.status is Status.INFEASIBLE:
        return "no point meets all the constraints"
    if result.status is Status.OPTIMAL:
        return "no site in the region is better, up to the gap"
    cause = "stopped early" if result.status is Status.LIMIT else "the relaxation leaves a gap"
    if result.location is None:
        return f"{cause}, and no feasible site was found"
    if result.bound is None or result.objective is None or result.gap is None:
        return f"{cause}, and nothing is proved about this site"
    return f"{cause}; the best site may be better by up to {amount(abs(result.objective - result.bound), 3)}"


def _radii(answer: Answer) -> Rows:
    unit = answer.space.unit + (" (weighted distance)" if answer.weighted else "")
    values = {label: getattr(answer.result, name) for name, label in _RADII.items()}
    return [(label, amount(value) + unit) for label, value in values.items() if value is not None]


def _region(answer: Answer) -> Rows:
    result = answer.result
    if result.region is RegionKind.EVERYWHERE:
        return [("Region", answer.space.anywhere)]
    if result.region is RegionKind.BOUNDING_BOX:
        parts = ["the points' bounding box" + (f", {_box(result.box)}" if result.box else "")]
    else:
        region = answer.problem.region
        box = tuple(zip(region.lower.tolist(), region.upper.tolist(), strict=True))
        parts = [] if answer.settings.bounds is None else [_box(box)]
    constraints = answer.problem.region.constraints
    parts += [shortened(constraint.text, 80) for constraint in constraints[:_MOST_LISTED]]
    if len(constraints) > _MOST_LISTED:
        parts += [f"{len(constraints) - _MOST_LISTED} more constraints"]
    return [("Region", ("as given: " if result.region is RegionKind.GIVEN else "") + "; ".join(parts))]


def _extremes(answer: Answer) -> Rows:
    """Only where points have names: a bare row number says little."""
    if answer.demand is None or answer.demand.names is None or answer.result.location is None:
        return []
    distances, unit = answer.distances, answer.space.unit
    ends = (("Nearest", int(distances.argmin())), ("Farthest", int(distances.argmax())))
    return [(label, f"{shortened(answer.name(i))}, at {amount(distances[i], 6)}{unit}") for label, i in ends]


def _box(box: Box) -> str:
    ranges = [f"[{coordinate(low, high - low)}, {coordinate(high, high - low)}]" for low, high in box]
    return " x ".join(ranges[:_MOST_LISTED]) + (" x ..." if len(box) > _MOST_LISTED else "")


def _time(seconds: float) -> str:
    return f"{seconds:.2f} s"
