"""The report in plain words: where the facility goes, what it costs, and how sure that is."""

from collections.abc import Sequence

from omloc.model.demand import Columns
from omloc.model.named_problems import PROBLEMS
from omloc.model.result import (
    SKIPPED,
    Box,
    Evaluation,
    Position,
    RegionKind,
    RelaxationReport,
    Result,
    Status,
)
from omloc.writing.aligned_text import Block
from omloc.writing.answer import Answer
from omloc.writing.wording import amount, coordinate, counted, duration, safe_bound, shortened, small

_MOST_LISTED = 12
_LONGEST_CONSTRAINT = 180
_RADII = {"radius": "Radius", "inner_radius": "Inner radius", "outer_radius": "Outer radius"}
Rows = list[tuple[str, str]]


def solve_blocks(answer: Answer) -> list[Block]:
    result, rows = answer.result, []
    if result.location is not None:
        rows += [("Location", position(answer, result.location))]
        others = [x for x in result.minimisers if x != result.location] if len(result.minimisers) > 1 else []
        rows += [("Equally good", position(answer, x)) for x in others]
        rows += [("Objective", f"{amount(result.objective)} ({meaning(answer)})"), *_radius_rows(answer)]
        rows += distance_rows(answer, result)
    rows += [("Status", _verdict(result))]
    if result.bound is not None:
        label = "Upper bound" if result.maximised else "Lower bound"
        gap = "" if result.gap is None else f" (gap {small(result.gap)})"
        rows += [(label, safe_bound(result.bound, result.maximised) + gap)]
    rows += [
        *region_rows(answer),
        *_extremes(answer),
        *column_rows(result.columns),
        *skipped_rows(result),
        ("Time", duration(result.seconds)),
    ]
    blocks = [Block(title(answer, result.n), rows)]
    if result.relaxation is not None:
        blocks += relaxation_blocks(result.relaxation, result.maximised, answer)
    return blocks


def evaluation_blocks(evaluation: Evaluation, answer: Answer) -> list[Block]:
    rows = [("Site", position(answer, evaluation.at)), *comparison_rows(evaluation, answer, "site")]
    return [Block("Existing site", rows), *solve_blocks(answer)]


def comparison_rows(evaluation: Evaluation, answer: Answer, subject: str) -> Rows:
    """`subject` is site or network."""
    rows = [("Objective", amount(evaluation.objective)), *distance_rows(answer, evaluation)]
    if not evaluation.feasible:
        which = "the site" if subject == "site" else "a site"
        rows += [("Region", f"{which} lies outside the region over which the optimum was sought")]
    if evaluation.excess is None:
        return rows
    percent = evaluation.excess_percent
    share = "" if percent is None else f" ({amount(float(f'{abs(percent):.4g}'))} %)"
    side = "worse" if evaluation.excess >= 0 else "better"
    best = "the optimum" if evaluation.optimum.status is Status.OPTIMAL else f"the best {subject} found"
    return [*rows, ("Difference", f"{amount(abs(evaluation.excess), 6)}{share} {side} than {best}")]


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
    run += [None if report.seconds is None else duration(report.seconds)]
    eps = "none, for want of a reference optimum" if report.eps_obj is None else small(report.eps_obj)
    rows = [
        ("Value", amount(report.value)),
        ("Safe bound", safe_bound(report.bound, maximised)),
        ("eps_obj", eps),
    ]
    if report.relative_error is not None:
        rows += [("Rel. error", f"{small(report.relative_error)} (relative to the optimum, like the gap)")]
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
    rows += [("Solver", ", ".join(str(part) for part in run if part))]
    if (tree := report.tree) is not None:
        boxes = f"{tree.boxes:,} {'box' if tree.boxes == 1 else 'boxes'}, {duration(tree.seconds)}"
        rows += [("Split bound", f"{safe_bound(tree.bound, maximised)} (relaxations on {boxes})")]
    return [*blocks, Block("Error report", rows)]


def title(answer: Answer, n: int) -> str:
    result = answer.result
    space = answer.space.described(result.dimension)
    norm = "" if result.norm == "2" else f", norm {result.norm}"
    subject = counted(n, "weighted point" if answer.weighted else "point") if n else "no demand points,"
    return f"{result.problem}: {subject} {space}{norm}"


def meaning(answer: Answer) -> str:
    weighted = "weighted " if answer.weighted else ""
    template = PROBLEMS[answer.result.problem].meaning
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
    """A box that the user did not ask for limits the claim, so it stands in the claim."""
    status, boxed = result.status, result.region is RegionKind.BOUNDING_BOX
    scope = " within the points' bounding box" if boxed else ""
    if status is Status.INFEASIBLE:
        return f"{status}{scope}: no point meets all the constraints"
    if status is Status.OPTIMAL:
        return f"{status}{scope or ': no site in the region is better'}, up to the gap"
    cause = f"{status}: " + ("stopped early" if status is Status.LIMIT else "the relaxation leaves a gap")
    if result.location is None:
        return f"{cause}, and no feasible site was found{scope}"
    if result.bound is None or result.objective is None or result.gap is None:
        return f"{cause}, and nothing is proved about this site"
    room = amount(abs(result.objective - result.bound), 3)
    return f"{cause}; the best site{scope} may be better by up to {room}"


def radii(answer: Answer) -> dict[str, float]:
    """By label, those that are lengths: center and range measure weight times distance."""
    result, problem = answer.result, answer.problem
    if problem.objective.steps and problem.weighted and (problem.weights != 1).any():
        return {}
    return {label: value for name, label in _RADII.items() if (value := getattr(result, name)) is not None}


def _radius_rows(answer: Answer) -> Rows:
    result, lengths = answer.result, radii(answer)
    if result.inner_radius is not None and not lengths:
        ends = f"{amount(result.inner_radius)} to {amount(result.outer_radius)}"
        return [("Extremes", f"weight times distance runs from {ends}")]
    return [(label, amount(value) + answer.space.unit) for label, value in lengths.items()]


def distance_rows(answer: Answer, site: Result | Evaluation) -> Rows:
    if site.mean_distance is None:
        return []
    mean, largest = (
        amount(value, 6) + answer.space.unit for value in (site.mean_distance, site.max_distance)
    )
    return [("Distance", f"{'weighted ' if answer.weighted else ''}mean {mean}, largest {largest}")]


def skipped_rows(result: Result) -> Rows:
    reasons = [note.removeprefix(SKIPPED) for note in result.notes if note.startswith(SKIPPED)]
    # After a relaxation that was solved, it is the next order that was skipped.
    return [("Next order" if result.relaxation else "Relaxation", f"skipped: {reason}") for reason in reasons]


def region_rows(answer: Answer) -> Rows:
    result = answer.result
    if result.region is RegionKind.EVERYWHERE:
        return [("Region", answer.space.anywhere)]
    if result.region is RegionKind.BOUNDING_BOX:
        parts = ["the points' bounding box" + (f", {_box(result.box)}" if result.box else "")]
    else:
        region = answer.problem.region
        box = tuple(zip(region.lower.tolist(), region.upper.tolist(), strict=True))
        parts = [] if answer.settings.bounds is None else [_box(box)]
    given = "as given: " if result.region is RegionKind.GIVEN else ""
    return [("Region", given + "; ".join(parts + constraints(answer)))]


def constraints(answer: Answer) -> list[str]:
    every = answer.problem.region.texts
    more = [f"{len(every) - _MOST_LISTED} more constraints"] if len(every) > _MOST_LISTED else []
    return [shortened(text, _LONGEST_CONSTRAINT) for text in every[:_MOST_LISTED]] + more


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
