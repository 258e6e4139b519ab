"""The report in plain words: where the facilities go, whom each serves, and what a further one saves."""

from collections.abc import Sequence
from dataclasses import replace

from omloc.model.result import Evaluation, Result, Status
from omloc.writing import plain_report
from omloc.writing.aligned_text import Block
from omloc.writing.answer import Answer
from omloc.writing.networks.territories import Run, runs_of
from omloc.writing.plain_report import Rows
from omloc.writing.wording import amount, coordinate, duration, safe_bound, shortened, small

_MOST_ROWS_OF_A_RANGE = 100


def network_blocks(answers: Sequence[Answer], column: str | None = None) -> list[Block]:
    """Groups, of the given `column`, follow one another."""
    blocks = []
    for answer in answers:
        runs = runs_of(answer)
        group = "" if column is None else f"{shortened(column)} {shortened(answer.group or '(empty)')}, "
        first, *rest = _range_blocks(runs) if answer.result.runs else _run_blocks(runs[0])
        blocks += [replace(first, title=group + first.title), *rest]
    return blocks


def comparison_blocks(evaluation: Evaluation, answer: Answer) -> list[Block]:
    rows = plain_report.comparison_rows(evaluation, answer, "network")
    given = _facility_table("Its facilities", [Run(answer, evaluation.facilities or ())])
    return [Block("Existing network", rows), given, *network_blocks([answer])]


def heading(runs: Sequence[Run]) -> str:
    first, last = runs[0], runs[-1]
    kept = len(last.facilities) - last.new
    count = (
        f"{first.asked:,} to {last.asked:,}"
        if len(runs) > 1
        else f"{last.new if last.facilities else last.asked:,}"
    )
    noun = "facility" if count == "1" else "facilities"
    sites = f"{count} new {noun} beside {kept:,} existing" if kept else f"{count} {noun}"
    title = plain_report.title(first.answer, first.result.n)
    return title if not last.facilities and not last.asked else f"{title}, {sites}"


def _meaning(answer: Answer) -> str:
    if answer.settings.max_distance is not None:
        return "largest distance to the nearest facility"
    return plain_report.meaning(answer) + ", each to the nearest facility"


def _run_blocks(run: Run) -> list[Block]:
    answer, result, rows = run.answer, run.result, []
    if result.objective is not None:
        rows += [*_limit_rows(run), ("Objective", f"{amount(result.objective)} ({_meaning(answer)})")]
        rows += plain_report.distance_rows(answer, result)
    rows += [("Status", _verdict(run))]
    if result.lower_bound is not None:
        rows += [("Lower bound", f"{safe_bound(result.lower_bound, False)} (gap {small(result.gap)})")]
    summary = Block(heading([run]), rows + _closing_rows(answer, result.seconds))
    blocks = [summary, _facility_table("Facilities", [run])] if run.facilities else [summary]
    if result.relaxation is not None:  # Of one facility alone.
        blocks += plain_report.relaxation_blocks(result.relaxation, False, answer)
    return blocks


def _limit_rows(run: Run) -> Rows:
    if (limit := run.answer.settings.max_distance) is None:
        return []
    within, needed = (
        f"every point within {amount(limit)}{run.answer.space.unit}",
        run.result.facilities_needed,
    )
    if needed == run.new:
        return [("New sites", f"{run.new:,}, the fewest that bring {within}")]
    return [("New sites", f"{run.new:,} bring {within}; at least {needed:,} are needed")]


def _closing_rows(answer: Answer, seconds: float) -> Rows:
    rows = [*plain_report.region_rows(answer), *plain_report.column_rows(answer.result.columns)]
    return [*rows, ("Time", duration(seconds))]


def _verdict(run: Run) -> str:
    result, status = run.result, run.result.status
    if status is Status.INFEASIBLE:
        return f"{status}: no sites meet all the constraints"
    if status is Status.OPTIMAL:
        return f"{status}: " + (
            "no sites in the region are better, up to the gap" if run.new else "nothing is placed"
        )
    cause = f"{status}: " + ("stopped early" if status is Status.LIMIT else "the search leaves a gap")
    if result.objective is None or result.lower_bound is None:
        return f"{cause}, and no feasible sites were found"
    room = result.objective - result.lower_bound
    fewer = "fewer sites may do, and " if result.facilities_needed not in (None, run.new) else ""
    share = f"{100 * (result.gap or 0):.3g} %"
    return f"{cause}; {fewer}the best sites may be better by up to {amount(room, 3)} ({share})"


def _range_blocks(runs: Sequence[Run]) -> list[Block]:
    answer, seconds = runs[-1].answer, sum(run.result.seconds for run in runs)
    blocks = [Block(heading(runs), [("Objective", _meaning(answer)), *_closing_rows(answer, seconds)])]
    header = ["New", "Objective", "Saving", "Saving %", "Mean", "Largest", "Gap", "Status"]
    title = f"What each further site saves{_distances_in(answer)}"
    blocks += [Block(title, [_range_row(run) for run in runs], header)]
    listed = [run for run in runs if run.facilities]
    if sum(len(run.facilities) for run in listed) > _MOST_ROWS_OF_A_RANGE:
        return [
            *blocks,
            _facility_table(
                f"The {listed[-1].new:,} new facilities; --format csv lists every count", listed[-1:]
            ),
        ]
    return [*blocks, _facility_table("Facilities", listed)] if listed else blocks


def _range_row(run: Run) -> list[str]:
    result: Result = run.result
    savings = ["", ""]
    if run.saving is not None and result.objective is not None:
        before = result.objective + run.saving
        savings = [amount(run.saving, 8), f"{100 * run.saving / before:.1f}" if before else ""]
    distances = amount(result.mean_distance, 5), amount(result.max_distance, 5)
    return [
        f"{run.asked:,}",
        amount(result.objective, 8),
        *savings,
        *distances,
        small(result.gap),
        str(result.status),
    ]


def _distances_in(answer: Answer) -> str:
    return f" (distances in{answer.space.unit})" if answer.space.unit else ""


def _facility_table(title: str, runs: Sequence[Run]) -> Block:
    answer, ranged = runs[0].answer, len(runs) > 1
    header = [
        "Facility",
        *map(shortened, answer.axes),
        "Points",
        *["Weight"] * answer.weighted,
        "Mean",
        "Largest",
    ]
    rows = []
    for run in runs:
        for name, facility in zip(run.names, run.facilities, strict=True):
            label = shortened(name, 24) + (" (existing)" if facility.name else "")
            cells = [f"{run.asked}: {label}" if ranged else label]
            cells += [coordinate(x, answer.spread) for x in facility.location]
            cells += [f"{facility.points:,}", *[amount(facility.weight, 9)] * answer.weighted]
            rows.append([*cells, amount(facility.mean_distance, 5), amount(facility.max_distance, 5)])
    return Block(title + (" at each count" if ranged else "") + _distances_in(answer), rows, header)
