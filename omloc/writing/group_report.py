"""The report on groups of points: tables with a row for each, and what they have in common."""

from collections.abc import Callable, Sequence

from omloc.model.result import RegionKind
from omloc.writing import plain_report
from omloc.writing.aligned_text import Block
from omloc.writing.answer import Answer
from omloc.writing.plain_report import Rows
from omloc.writing.wording import amount, coordinate, counted, duration, safe_bound, shortened, small

_LONGEST_NAME = 100


def group_blocks(answers: Sequence[Answer], column: str) -> list[Block]:
    def table(title: str, header: list[str], cells: Callable[[Answer], list[str]]) -> Block:
        rows = [[shortened(answer.group or "(empty)", _LONGEST_NAME), *cells(answer)] for answer in answers]
        return Block(title, rows, [shortened(column), *header])

    first, n = answers[0], sum(answer.result.n for answer in answers)
    spread = min((answer.spread for answer in answers if answer.spread), default=0.0)
    # A radius is shown only if every group with a site has one.
    found = [list(plain_report.radii(answer)) for answer in answers if answer.result.location]
    radii = min(found, key=len, default=[])
    relaxed = any(answer.result.relaxation for answer in answers)
    bound = ["Upper bound" if first.result.maximised else "Lower bound", "Gap"]
    return [
        table(
            f"{plain_report.title(first, n)}, in {counted(len(answers), 'group')}",
            ["n", *map(shortened, first.axes), "Objective", "Status"],
            lambda answer: _site(answer, spread),
        ),
        table(
            f"Distances in{first.space.unit}" if first.space.unit else "Distances",
            ["Weighted mean" if first.weighted else "Mean", "Largest", *radii],
            lambda answer: _distances(answer, radii),
        ),
        table(
            "Bounds and relaxations" if relaxed else "Bounds",
            bound + ["#Rows", "#Cols", "eps_obj", "Rel. error"] * relaxed,
            lambda answer: _bound(answer) + _relaxation(answer) * relaxed,
        ),
        Block("All groups", _shared(answers)),
    ]


def _site(answer: Answer, spread: float) -> list[str]:
    result = answer.result
    place = [coordinate(x, spread) for x in result.location or ()] or ["none"] * result.dimension
    return [f"{result.n:,}", *place, amount(result.objective), str(result.status)]


def _distances(answer: Answer, radii: Sequence[str]) -> list[str]:
    result, own = answer.result, plain_report.radii(answer)
    return [
        amount(result.mean_distance, 6),
        amount(result.max_distance, 6),
        *map(amount, map(own.get, radii)),
    ]


def _bound(answer: Answer) -> list[str]:
    return [safe_bound(answer.result.bound, answer.result.maximised), small(answer.result.gap)]


def _relaxation(answer: Answer) -> list[str]:
    if (report := answer.result.relaxation) is None:
        return ["none"] * 4
    return [f"{report.rows:,}", f"{report.cols:,}", small(report.eps_obj), small(report.relative_error)]


def _shared(answers: Sequence[Answer]) -> Rows:
    results, rows = [answer.result for answer in answers], []
    if all(result.parameters == results[0].parameters for result in results):
        rows += [("Objective", plain_report.meaning(answers[0]))]
    if any(result.region is RegionKind.BOUNDING_BOX for result in results):
        rows += [("Status", "each holds within the bounding box of the group's points")]
        rows += [("Region", "; ".join(["that bounding box", *plain_report.constraints(answers[0])]))]
    else:
        rows += plain_report.region_rows(answers[0])
    if any(result.relaxation and result.relaxation.presolved for result in results):
        rows += [
            ("Presolve", "the errors are for a small box that the direct search proved to hold an optimum")
        ]
    rows += dict.fromkeys(row for result in results for row in plain_report.skipped_rows(result))
    seconds = sum(result.seconds for result in results)
    return [*rows, *plain_report.column_rows(results[0].columns), ("Time", duration(seconds))]
