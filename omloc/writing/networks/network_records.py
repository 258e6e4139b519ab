"""Several facilities for other programs: a record for each in CSV and GeoJSON, and the assignments."""

import csv
from collections.abc import Iterator, Sequence
from typing import TextIO

from omloc.model.result import Evaluation, Facility
from omloc.writing.answer import Answer
from omloc.writing.networks.territories import Run, runs_of
from omloc.writing.point_lists import assignment_header, assignment_rows
from omloc.writing.records import Record, csv_cells, feature, with_coordinates
from omloc.writing.wording import inert

_OF_FACILITY = ("points", "weight", "mean_distance", "max_distance")
_OF_RUN = ("status", "problem", "n", "objective", "lower_bound", "gap")


def _listed(
    answers: Sequence[Answer], evaluation: Evaluation | None
) -> Iterator[tuple[Run, Facility | None, Record, Record]]:
    """Each facility with the fields before and after its coordinates. A run with none has one record."""
    runs = [(run, dict[str, object]()) for answer in answers for run in runs_of(answer)]
    if evaluation is not None:
        compared = {name: getattr(evaluation, name) for name in ("feasible", "excess", "excess_percent")}
        unproved = dict.fromkeys(("status", "lower_bound", "gap", "seconds")) | {
            "objective": evaluation.objective
        }
        given = Run(answers[0], evaluation.facilities or ())
        runs = [
            (given, {"network": "given"} | unproved | compared),
            (runs[0][0], {"network": "best"} | dict.fromkeys(compared)),
        ]
    for run, own in runs:
        data, answer = run.result.to_dict(), run.answer
        lead: Record = {} if answer.group is None else {"group": answer.group}
        lead |= {"network": own["network"]} if own else {}
        lead |= {"new_facilities": run.new if own else run.asked}
        shared = {name: data[name] for name in _OF_RUN}
        shared |= {"saving": run.saving} if isinstance(answer.settings.facilities, range) else {}
        shared |= {"seconds": data["seconds"]} | {
            name: value for name, value in own.items() if name != "network"
        }
        for j, facility in enumerate(run.facilities or (None,)):
            known = (
                {"facility": j + 1, "name": run.names[j], "existing": facility.existing} if facility else {}
            )
            before = lead | dict.fromkeys(("facility", "name", "existing")) | known
            yield (
                run,
                facility,
                before,
                {name: getattr(facility, name, None) for name in _OF_FACILITY} | shared,
            )


def facility_records(answers: Sequence[Answer], evaluation: Evaluation | None = None) -> list[Record]:
    return [
        with_coordinates(before, run.answer.axes, facility.location if facility else None, after)
        for run, facility, before, after in _listed(answers, evaluation)
    ]


def facility_features(answers: Sequence[Answer], evaluation: Evaluation | None = None) -> Record:
    features = []
    for run, facility, before, after in _listed(answers, evaluation):
        role = (
            "existing site"
            if facility and (facility.existing or before.get("network") == "given")
            else "facility"
        )
        properties = {
            key: value for key, value in ({"role": role} | before | after).items() if value is not None
        }
        features.append(feature(run.answer, facility.location if facility else None, properties))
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
