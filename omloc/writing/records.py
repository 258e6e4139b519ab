"""Results for other programs: JSON, CSV and GeoJSON."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from omloc.model.named_problems import PROBLEMS
from omloc.model.result import FORMAT_VERSION, Evaluation, Position, RelaxationReport
from omloc.writing.answer import Answer
from omloc.writing.wording import inert

if TYPE_CHECKING:
    from omloc.writing.fits.feature import Feature

Record = dict[str, Any]
_RADII = ("radius", "inner_radius", "outer_radius")
_DISTANCES = ("mean_distance", "max_distance")
_RELAXATION = ("formulation", "order", "solver", "rows", "cols", "nonzero_percent", "presolved")


def json_text(data: Mapping[str, Any]) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def csv_text(records: Sequence[Record]) -> str:
    """One row per record, under the keys of the first."""
    buffer = io.StringIO()
    rows = [records[0], *(record.values() for record in records)]
    csv.writer(buffer, lineterminator="\n").writerows(map(csv_cells, rows))
    return buffer.getvalue()


def csv_cells(values: Iterable[Any]) -> list[Any]:
    return [
        inert(value) if isinstance(value, str) else str(value).lower() if isinstance(value, bool) else value
        for value in values
    ]


def results_json(answers: Sequence["Answer | Feature"], group_column: str | None) -> Record:
    if group_column is None:
        return answers[0].result.to_dict()
    groups = [{"group": answer.group, **answer.result.to_dict()} for answer in answers]
    return {"format_version": FORMAT_VERSION, "group_by": group_column, "groups": groups}


def result_records(answers: Sequence[Answer]) -> list[Record]:
    """Flat records with the same keys, one for each answer."""
    radii = [name for name in _RADII if any(getattr(answer.result, name) is not None for answer in answers)]
    return [_record(answer, radii) for answer in answers]


def _record(answer: Answer, radii: Sequence[str]) -> Record:
    data, columns = answer.result.to_dict(), answer.result.columns
    bound = "upper_bound" if answer.result.maximised else "lower_bound"
    relaxation = data["relaxation"] or {}
    before = {} if answer.group is None else {"group": answer.group}
    before |= {name: data[name] for name in ("status", "problem", "n", "dimension")}
    after = {name: data.get(name) for name in ("objective", bound, "gap", *radii, "region", "seconds")}
    after |= {name: relaxation.get(name) for name in _RELAXATION}
    after |= {f"relaxation_{name}": relaxation.get(name) for name in ("value", "bound")}
    after |= {"eps_obj": relaxation.get("eps_obj"), "weight_column": columns and columns.weight}
    after |= {"unused_columns": "; ".join(columns.unused) if columns else None}
    # Scripts count columns, so those of the first release keep their places.
    is_late = PROBLEMS[answer.result.problem].fits_round and "radius" in radii
    late = {"radius": after.pop("radius")} if is_late else {}
    late |= {name: data[name] for name in _DISTANCES} | {"relative_error": relaxation.get("relative_error")}
    return with_coordinates(before, answer.axes, data["location"], after | late)


def with_coordinates(before: Record, axes: Sequence[str], place: Position | None, after: Record) -> Record:
    if len({*axes, *before, *after}) < len(axes) + len(before) + len(after):
        axes = tuple(f"x{j + 1}" for j in range(len(axes)))  # A column called "n" must not hide the count.
    return before | dict(zip(axes, place or [None] * len(axes), strict=True)) | after


def evaluation_record(evaluation: Evaluation, answer: Answer) -> Record:
    data = evaluation.to_dict()
    site = {f"at_{name}": value for name, value in zip(answer.axes, data["at"], strict=True)}
    site |= {"at_objective": data["objective"]}
    site |= {name: data[name] for name in ("feasible", "excess", "excess_percent")}
    return site | result_records([answer])[0] | {f"at_{name}": data[name] for name in _DISTANCES}


def relaxation_record(report: RelaxationReport) -> Record:
    blocks = " ".join(f"{count}x{size}" for size, count in sorted(report.blocks.items(), reverse=True))
    return {name: getattr(report, name) for name in _RELAXATION if name != "solver"} | {"blocks": blocks}


def feature_collection(answers: Sequence[Answer], evaluation: Evaluation | None = None) -> Record:
    """A Point for each facility, and one for the existing site of an evaluation."""
    features = []
    for answer, record in zip(answers, result_records(answers), strict=True):
        properties = properties_of("facility", record)
        result = answer.result
        places = result.minimisers if len(result.minimisers) > 1 else (result.location,)
        for axis in answer.axes:
            properties.pop(axis, None)
        features += [feature(answer, place, properties) for place in places]
    if evaluation is not None:
        data = evaluation.to_dict()
        site = {
            name: data[name] for name in ("objective", "feasible", "excess", "excess_percent", *_DISTANCES)
        }
        features.append(feature(answers[0], evaluation.at, {"role": "existing site", **site}))
    return {"type": "FeatureCollection", "features": features}


def properties_of(role: str, record: Record) -> Record:
    return {"role": role} | {key: value for key, value in record.items() if value is not None}


def feature(answer: Answer, place: Position | None, properties: Record) -> Record:
    geometry = None
    if place is not None:
        coordinates = answer.space.standard(np.array(place)).tolist()
        if answer.latitude_axis == 0:
            coordinates[:2] = coordinates[1::-1]  # With metric planar, latitude may stand first.
        geometry = {"type": "Point", "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
