"""From options to what the engines take: demand points and settings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from omloc.model.arrays import Ints
from omloc.model.demand import Demand
from omloc.model.errors import InputError, naming, quoted
from omloc.model.numbers import items, reals
from omloc.model.option import dashed, declared
from omloc.model.settings import Settings
from omloc.reading.points import PointFile, inline_points, read_points, read_vector
from omloc.reading.read_options import READ_KEYS, ReadOptions
from omloc.reading.source import STDIN
from omloc.reading.spec import Options
from omloc.reading.spec_keys import INPUT_KEYS


@dataclass(frozen=True, eq=False)
class Job:
    """One solve, or one for each of `groups`. `demand` is None for the general problem."""

    demand: Demand | None
    settings: Settings
    group_column: str | None = None
    groups: dict[str, Ints] | None = None

    def parts(self) -> Iterator[tuple[str | None, Demand | None, Settings]]:
        """Each group's name, points and settings; without groups, None and the whole."""
        if self.demand is None or self.groups is None:
            yield None, self.demand, self.settings
            return
        attraction = [] if self.settings.attraction is None else items(self.settings.attraction)
        per_point = len(attraction) == len(self.demand.points)
        for name, rows in self.groups.items():
            settings = replace(self.settings, attraction=[attraction[i] for i in rows]) if per_point else None
            with naming(f"group {quoted(name)}"):
                demand = self.demand.subset(rows)
            yield name, demand, settings or self.settings


def input_files(options: Options) -> list[Path]:
    """The files that `load_job` reads."""
    given = [options.get(key) for key, option in INPUT_KEYS.items() if option.file or option.vector]
    return [path for value in given for path in items(value) if isinstance(path, Path)]


def load_job(options: Options, demand: Demand | None = None) -> Job:
    """Reads the files that `options` names. `demand` stands in for `points`, as a generated instance does."""
    values, notes = dict(options), []
    reading = ReadOptions.from_mapping(options)
    for key, option in INPUT_KEYS.items():
        if option.vector and isinstance(values.get(key), Path):
            vector, remarks = read_vector(values[key], ReadOptions(decimal=reading.decimal))
            values[key] = vector.tolist()
            notes += remarks
    settings = Settings(**{key: values[key] for key in declared(Settings) if key in values})
    reading = replace(reading, metric=settings.metric, all_labels="assignments" in options)
    if "weights" in values and reading.weight is not None:
        raise InputError("give either weight (a column) or weights (a list), not both")
    if "weights" in values:
        reading = replace(reading, weight="none")
    if demand is None and "points" not in values:
        for key in (*READ_KEYS, "weights"):
            if key in options:
                raise InputError(f"{dashed(key)} needs points, and none are given")
        return Job(None, settings)
    file = _read(values["points"], reading) if demand is None else PointFile(demand)
    demand = file.demand
    if "weights" in values:
        demand = replace(demand, weights=np.array(reals(values["weights"], "weights")))
    if notes:
        demand = replace(demand, notes=(*demand.notes, *notes))
    return Job(demand, settings, file.group_column, file.groups)


def _read(points: Any, reading: ReadOptions) -> PointFile:
    if isinstance(points, Path) or points == STDIN:
        return read_points(points, reading)
    return inline_points(points, reading)
