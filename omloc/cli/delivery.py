"""Handing answers over: the result, the remarks, and the files beside them."""

from collections.abc import Sequence

from omloc.cli.destination import text_output
from omloc.cli.progress import status_line
from omloc.cli.request import Request
from omloc.cli.terminal import tell
from omloc.model.result import SKIPPED, Evaluation
from omloc.writing import group_report, plain_report, records
from omloc.writing.answer import Answer
from omloc.writing.wording import shortened

_MOST_NAMED_GROUPS = 3


def deliver(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None = None) -> None:
    """The result goes first, so that a failing plot cannot lose it; a closed pipe loses no file."""
    _tell_remarks(answers)
    try:
        _write_result(request, answers, evaluation)
    except BrokenPipeError:
        _write_files(request, answers, evaluation)
        raise
    _write_files(request, answers, evaluation)


def _write_result(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None) -> None:
    destination, column, first = request.destination, request.job.group_column, answers[0]
    if destination.format == "json":
        data = evaluation.to_dict() if evaluation else records.results_json(answers, column)
        destination.write(records.json_text(data))
    elif destination.format == "csv":
        rows = (
            [records.evaluation_record(evaluation, first)] if evaluation else records.result_records(answers)
        )
        destination.write(records.csv_text(rows))
    elif destination.format == "geojson":
        if not first.space.axes and first.demand and first.demand.latitude_axis is None:
            tell("note", "the GeoJSON holds the file's planar coordinates, not longitude and latitude")
        destination.write(records.json_text(records.feature_collection(answers, evaluation)))
    elif evaluation:
        destination.show(plain_report.evaluation_blocks(evaluation, first))
    elif column is None:
        destination.show(plain_report.solve_blocks(first))
    else:
        destination.show(group_report.group_blocks(answers, column))


def _write_files(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None) -> None:
    if request.assignments is not None:
        from omloc.writing.point_lists import write_assignments

        with status_line("writing assignments"), text_output(request.assignments) as file:
            write_assignments(answers, file)
    if request.plot is not None:
        from omloc.writing.plot import write_plot

        with status_line("drawing"):
            write_plot(answers, request.plot, evaluation.at if evaluation else None)


def _tell_remarks(answers: Sequence[Answer]) -> None:
    """Each remark once, with the groups that it is about unless it is about all.

    Those from reading were told before the solve, and a skipped relaxation is a row of the table.
    """
    groups: dict[tuple[str, str], list[str]] = {}
    for answer in answers:
        result, demand = answer.result, answer.demand
        told = (*demand.notes, *demand.warnings) if demand else ()
        remarks = [("note", text) for text in result.notes if not text.startswith(SKIPPED)]
        for kind, text in dict.fromkeys(remarks + [("warning", text) for text in result.warnings]):
            if text not in told:
                groups.setdefault((kind, text), []).append(answer.group or "(empty)")
    for (kind, text), names in groups.items():
        listed = ", ".join(map(shortened, names[:_MOST_NAMED_GROUPS]))
        more = f" and {len(names) - _MOST_NAMED_GROUPS} more" if len(names) > _MOST_NAMED_GROUPS else ""
        tell(kind, text if len(names) == len(answers) else f"{listed}{more}: {text}")
