"""Handing answers over: the result, the remarks, and the files beside them."""

from collections.abc import Callable, Sequence

from omloc.cli.destination import text_output
from omloc.cli.progress import status_line
from omloc.cli.request import Request
from omloc.cli.terminal import tell
from omloc.model.result import SKIPPED, Evaluation
from omloc.writing import group_report, plain_report, records
from omloc.writing.answer import Answer
from omloc.writing.wording import shortened

_MOST_NAMED_GROUPS = 3
Remarks = list[tuple[str, str]]
"""Each is a kind, such as note or warning, and its text."""


def deliver(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None = None) -> None:
    tell_remarks([(answer.group, _untold(answer)) for answer in answers])
    hand_over(
        lambda: _write_result(request, answers, evaluation),
        lambda: _write_files(request, answers, evaluation),
    )


def hand_over(write_result: Callable[[], None], write_files: Callable[[], None]) -> None:
    """The result goes first, so that a failing plot cannot lose it; a closed pipe loses no file."""
    try:
        write_result()
    except BrokenPipeError:
        write_files()
        raise
    write_files()


def _write_result(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None) -> None:
    destination, column, first = request.destination, request.inputs.group_column, answers[0]
    if destination.format == "geojson" and first.demand and first.latitude_axis is None:
        tell("note", "the GeoJSON holds the file's planar coordinates, not longitude and latitude")
    if destination.format == "json":
        data = evaluation.to_dict() if evaluation else records.results_json(answers, column)
        destination.write(records.json_text(data))
    elif first.result.facilities is not None:
        _write_network(request, answers, evaluation)
    elif destination.format == "csv":
        rows = (
            [records.evaluation_record(evaluation, first)] if evaluation else records.result_records(answers)
        )
        destination.write(records.csv_text(rows))
    elif destination.format == "geojson":
        destination.write(records.json_text(records.feature_collection(answers, evaluation)))
    elif evaluation:
        destination.show(plain_report.evaluation_blocks(evaluation, first))
    elif column is None:
        destination.show(plain_report.solve_blocks(first))
    else:
        destination.show(group_report.group_blocks(answers, column))


def _write_network(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None) -> None:
    """In any format but JSON, which is written as for one facility."""
    from omloc.writing.networks import network_records, network_report

    destination = request.destination
    if destination.format == "csv":
        destination.write(records.csv_text(network_records.facility_records(answers, evaluation)))
    elif destination.format == "geojson":
        destination.write(records.json_text(network_records.facility_features(answers, evaluation)))
    elif evaluation:
        destination.show(network_report.comparison_blocks(evaluation, answers[0]))
    else:
        destination.show(network_report.network_blocks(answers, request.inputs.group_column))


def _write_files(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None) -> None:
    several = answers[0].result.facilities is not None
    if request.assignments is not None:
        from omloc.writing.networks.network_records import write_network_assignments
        from omloc.writing.point_lists import write_assignments

        with status_line("writing assignments"), text_output(request.assignments) as file:
            (write_network_assignments if several else write_assignments)(answers, file)
    if request.plot is not None:
        with status_line("drawing"):
            from omloc.writing.plot.figure import draw, notes_on, saved

            with saved(request.plot) as figure:
                if several:
                    from omloc.writing.plot.territory_map import draw_networks

                    draw_networks(figure, answers, evaluation)
                else:
                    draw(figure, answers, evaluation.at if evaluation else None)
        for note in notes_on(figure, answers[0], request.plot):
            tell("note", note)


def _untold(answer: Answer) -> Remarks:
    """Those from reading were told before the solve, and a skipped relaxation is a row of the table."""
    result, demand = answer.result, answer.demand
    told = (*demand.notes, *demand.warnings) if demand else ()
    runs = result.runs or (result,)
    notes = [text for run in runs for text in run.notes if not text.startswith(SKIPPED)]
    return remarks(notes, [text for run in runs for text in run.warnings], told)


def remarks(notes: Sequence[str], warnings: Sequence[str], told: Sequence[str] = ()) -> Remarks:
    every = [("note", text) for text in notes] + [("warning", text) for text in warnings]
    return [(kind, text) for kind, text in dict.fromkeys(every) if text not in told]


def tell_remarks(by_group: Sequence[tuple[str | None, Remarks]]) -> None:
    """Each remark once, with the groups that it is about unless it is about all."""
    groups: dict[tuple[str, str], list[str]] = {}
    for group, own in by_group:
        for remark in own:
            groups.setdefault(remark, []).append(group or "(empty)")
    for (kind, text), names in groups.items():
        listed = ", ".join(map(shortened, names[:_MOST_NAMED_GROUPS]))
        more = f" and {len(names) - _MOST_NAMED_GROUPS} more" if len(names) > _MOST_NAMED_GROUPS else ""
        tell(kind, text if len(names) == len(by_group) else f"{listed}{more}: {text}")
