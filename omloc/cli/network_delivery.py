"""Writing the result and the files of answers with several facilities."""

from collections.abc import Sequence

from omloc.cli.destination import text_output
from omloc.cli.progress import status_line
from omloc.cli.request import Request
from omloc.cli.terminal import tell
from omloc.model.result import Evaluation
from omloc.writing import records
from omloc.writing.answer import Answer
from omloc.writing.networks import network_records, network_report


def write_result(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None) -> None:
    """In any format but JSON, which is written as for one facility."""
    destination = request.destination
    if destination.format == "csv":
        destination.write(records.csv_text(network_records.facility_records(answers, evaluation)))
    elif destination.format == "geojson":
        destination.write(records.json_text(network_records.facility_features(answers, evaluation)))
    elif evaluation:
        destination.show(network_report.comparison_blocks(evaluation, answers[0]))
    else:
        destination.show(network_report.network_blocks(answers, request.job.group_column))


def write_files(request: Request, answers: Sequence[Answer], evaluation: Evaluation | None) -> None:
    if request.assignments is not None:
        with status_line("writing assignments"), text_output(request.assignments) as file:
            network_records.write_network_assignments(answers, file)
    if request.plot is not None:
        from omloc.writing.plot.figure import notes_on, saved
        from omloc.writing.plot.territory_map import draw_networks

        with status_line("drawing"), saved(request.plot) as figure:
            draw_networks(figure, answers, evaluation)
        for note in notes_on(figure, answers[0], request.plot):
            tell("note", note)
