"""Fitting each feature, and handing the fits over."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from omloc.cli.delivery import hand_over, remarks, tell_remarks
from omloc.cli.destination import text_output
from omloc.cli.groups import in_turns
from omloc.cli.progress import status_line
from omloc.cli.request import Request
from omloc.cli.terminal import tell
from omloc.fitting.fit import fit_demand
from omloc.fitting.fit_task import prepare_fit
from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.fits.fit_settings import FitSettings
from omloc.model.result import Status
from omloc.reading.fit_input import fit_settings
from omloc.writing import records
from omloc.writing.fits import fit_records, form_report
from omloc.writing.fits.feature import Feature
from omloc.writing.wording import counted

_BAD_INPUT = 2
_Parts = Sequence[tuple[str | None, Demand]]


def fit_and_deliver(request: Request) -> int:
    """The exit code. A group that fixes no circle is named, and costs the others nothing."""
    assert request.inputs.demand is not None
    settings = fit_settings(request.options, request.inputs.demand)
    parts = [(group, demand) for group, demand, _ in request.inputs.parts() if demand is not None]
    told, refusals = _tell_guesses(parts, settings), dict[str | None, InputError]()
    features = []
    with status_line("fitting") as line:

        def fit(turn: int, time_limit: float | None) -> Sequence[str]:
            group, demand = parts[turn]
            try:
                result = fit_demand(demand, replace(settings, time_limit=time_limit), line)
            except InputError as error:
                refusals[group] = error
                return ()
            features.append(Feature(result, demand, group))
            return result.warnings

        in_turns([group or "" for group, _ in parts], fit, settings.time_limit, line)
    if left := len(parts) - len(features) - len(refusals):
        tell("warning", f"interrupted, with {counted(left, 'group')} left unfitted")
    tell_remarks(
        [(f.group, remarks(f.result.notes, f.result.warnings, told[f.group])) for f in features]
        + [(group, [("error", str(error))]) for group, error in refusals.items()]
    )
    if features:
        hand_over(lambda: _write_result(request, features), lambda: _write_files(request, features))
    if refusals:
        return _BAD_INPUT
    return Status.LIMIT.exit_code if left else max(feature.result.status.exit_code for feature in features)


def _tell_guesses(parts: _Parts, settings: FitSettings) -> dict[str | None, tuple[str, ...]]:
    """Tells what is guessed about each group before any is fitted, and returns all that has been told."""
    told, untold = {}, []
    for group, demand in parts:
        with suppress(InputError):  # The fit raises it again.
            task = prepare_fit(demand, settings)
            told[group] = (*task.notes, *task.warnings)
            untold.append((group, remarks(task.notes, task.warnings, (*demand.notes, *demand.warnings))))
    tell_remarks(untold)
    return told


def _write_result(request: Request, features: Sequence[Feature]) -> None:
    destination, column = request.destination, request.inputs.group_column
    if destination.format == "json":
        destination.write(records.json_text(records.results_json(features, column)))
    elif destination.format == "csv":
        destination.write(records.csv_text([fit_records.fit_record(feature) for feature in features]))
    elif destination.format == "geojson":
        tell("note", "the GeoJSON holds the file's planar coordinates, not longitude and latitude")
        destination.write(records.json_text(fit_records.centres_collection(features)))
    elif column is None:
        destination.show(form_report.feature_blocks(features[0]))
    else:
        destination.show(form_report.grouped_blocks(features, column))


def _write_files(request: Request, features: Sequence[Feature]) -> None:
    if request.assignments is not None:
        with status_line("writing deviations"), text_output(request.assignments) as file:
            fit_records.write_deviations(features, file)
    if request.plot is not None:
        from omloc.writing.plot.figure import saved
        from omloc.writing.plot.form_chart import draw_fits
        from omloc.writing.plot.glyphs import glyph_notes

        with status_line("drawing"), saved(request.plot) as figure:
            draw_fits(figure, features)
        for note in glyph_notes(figure, request.plot):
            tell("note", note)
