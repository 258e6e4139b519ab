"""Several facilities for other programs: a record for each in CSV and GeoJSON, and the assignments."""

import csv
from collections.abc import Iterator, Sequence
from typing import TextIO

from omloc.model.result import Evaluation, Position
from omloc.writing.answer import Answer
from omloc.writing.networks.territories import Run, runs_of
from omloc.writing.point_lists import assignment_header, assignment_rows
from omloc.writing.records import Record, csv_cells, feature, properties_of, with_coordinates
from omloc.writing.wording import inert

_OF_FACILITY = ("points", "weight", "mean_distance", "max_distance")
_OF_RUN = ("status", "problem", "n", "objective", "lower_bound", "gap")


def _networks(answers: Sequence[Answer], evaluation: Evaluation | None) -> list[tuple[Run, Record, Record]]:
    """Each run, with the fields that name it and those that differ from its result's."""
    runs = [run for answer in answers for run in runs_of(answer)]
    if evaluation is None:
        return [(run, {"new_facilities": run.asked}, {}) for run in runs]
    given, best = Run(answers[0], evaluation.facilities or ()), runs[0]
    compared = {name: getattr(evaluation, name) for name in ("feasible", "excess", "excess_percent")}
    unproved = dict.fromkeys(("status", "lower_bound", "gap", "seconds"))
    of_given = unproved | {"objective": evaluation.objective} | compared
    return [
        (given, {"network": "given", "new_facilities": given.new}, of_given),
        (best, {"network": "best", "new_facilities": best.new}, dict.fromkeys(compared)),
    ]


def _listed(
    answers: Sequence[Answer], evaluation: Evaluation | None
) -> Iterator[tuple[Answer, Position | None, Record, Record]]:
    """Each facility's place, with the fields before and after it. A run with none has one record."""
    for run, naming, own in _networks(answers, evaluation):
        data, answer = run.result.to_dict(), run.answer
        lead = naming if answer.group is None else {"group": answer.group} | naming
        shared = {name: data[name] for name in _OF_RUN}
        shared |= {"saving": run.saving} if isinstance(answer.settings.facilities, range) else {}
        shared |= {"seconds": data["seconds"]} | own
        for j, facility in enumerate(run.facilities or (None,)):
            before = lead | dict.fromkeys(("facility", "name", "existing"))
            if facility:
                before |= {"facility": j + 1, "name": run.names[j], "existing": facility.existing}
            after = {name: getattr(facility, name, None) for name in _OF_FACILITY} | shared
            yield answer, facility.location if facility else None, before, after


def facility_records(answers: Sequence[Answer], evaluation: Evaluation | None) -> list[Record]:
    return [
        with_coordinates(before, answer.axes, place, after)
        for answer, place, before, after in _listed(answers, evaluation)
    ]


def facility_features(answers: Sequence[Answer], evaluation: Evaluation | None) -> Record:
    features = []
    for answer, place, before, after in _listed(answers, evaluation):
        exists = place and (before["existing"] or before.get("network") == "given")
        role = "existing site" if exists else "facility"
        features.append(feature(answer, place, properties_of(role, before | after)))
    return {"type": "FeatureCollection", "features": features}


def write_network_assignments(answers: Sequence[Answer], file: TextIO) -> None:
    """The columns for one facility, and then the facility. A range has every point for each count."""
    writer, ranged = csv.writer(file, lineterminator="\n"), bool(answers[0].result.runs)
    writer.writerow(
        csv_cells([*assignment_header(answers[0]), "facility", "facility_name", *["new_facilities"] * ranged])
    )
    for run in (run for answer in answers for run in runs_of(answer) if run.facilities):
        owner, distances = run.service
        ends = [(j + 1, inert(name), *[run.asked] * ranged) for j, name in enumerate(run.names)]
        rows = assignment_rows(run.answer, run.problem, distances)
        writer.writerows(row + ends[j] for row, j in zip(rows, owner.tolist(), strict=True))
