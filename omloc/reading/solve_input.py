"""From options to what the engines take: demand points and settings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.arrays import Ints
from omloc.model.demand import Demand
from omloc.model.errors import InputError, naming, quoted
from omloc.model.numbers import items, reals
from omloc.model.option import dashed, declared
from omloc.model.settings import Settings
from omloc.reading.point_file import PointFile
from omloc.reading.read_options import READ_KEYS, ReadOptions
from omloc.reading.source import STDIN, split_layer
from omloc.reading.spec import Options
from omloc.reading.spec_keys import INPUT_KEYS
from omloc.reading.swapped_order import order_warnings


@dataclass(frozen=True, eq=False)
class Inputs:
    """One solve, or one for each of `groups`. `demand` is None for the general problem."""

    demand: Demand | None
    settings: Settings
    group_column: str | None = None
    groups: dict[str, Ints] | None = None
    file: PointFile | None = None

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
    """The files that `load_inputs` reads."""
    given = [options.get(key) for key, option in INPUT_KEYS.items() if option.file or option.vector]
    return [split_layer(path)[0] for value in given for path in items(value) if isinstance(path, Path)]


def load_inputs(options: Options, given: Demand | PointFile | None = None, at: Any = None) -> Inputs:
    """Reads the files that `options` names. `at` is the site of an evaluation.

    `given` stands in for `points`: a generated instance, or the `file` of earlier inputs.
    """
    from omloc.reading.points import read_vector

    values, notes = dict(options), []
    decimal = ReadOptions.from_mapping(options).decimal
    for key, option in INPUT_KEYS.items():
        if option.vector and isinstance(values.get(key), Path):
            vector, remarks = read_vector(values[key], ReadOptions(decimal=decimal))
            values[key] = vector.tolist()
            notes += remarks
    settings = Settings(**{key: values[key] for key in declared(Settings) if key in values})
    reading = replace(
        reading_for(options, settings, "weights" in values), all_labels="assignments" in options
    )
    if given is None and "points" not in values:
        for key in (*READ_KEYS, "weights"):
            if key in options:
                raise InputError(f"{dashed(key)} needs points, and none are given")
        return Inputs(*with_polygons(None, settings))
    file = PointFile(given) if isinstance(given, Demand) else given or read_named(values["points"], reading)
    if notes:
        file = replace(file, demand=replace(file.demand, notes=(*file.demand.notes, *notes)))
    weights = reals(values["weights"], "weights") if "weights" in values else None
    return inputs_of(file, settings, weights, at, reading)


def reading_for(options: Mapping[str, Any], settings: Settings, has_weights: bool) -> ReadOptions:
    """The reading keys of `options`, with what the problem says about the columns."""
    reading = ReadOptions.from_mapping(options)
    if has_weights and reading.weight is not None:
        raise InputError("give either weight (a column) or weights (a list), not both")
    column = str(settings.attraction).strip() if names_column(settings.attraction) else None
    return replace(
        reading, metric=settings.metric, attraction=column, weight="none" if has_weights else reading.weight
    )


def names_column(attraction: Any) -> bool:
    """True for text that is no list of numbers. The name of a file is a Path by then."""
    return isinstance(attraction, str) and not re.match(r"\s*[-+.]?\d[-+\d.eE/\s]*(,|$)", attraction)


def inputs_of(
    file: PointFile,
    settings: Settings,
    weights: ArrayLike | None,
    at: Any = None,
    reading: ReadOptions | None = None,
) -> Inputs:
    """Lists with one number for each row of the file lose those of the rows that were left out."""

    def of_kept_rows(values: Any) -> Any:
        one_each = file.left_out and len(items(values)) == len(file.demand.points) + len(file.left_out)
        return np.delete(np.array(items(values), object), file.left_out).tolist() if one_each else values

    file = replace(file, demand=file.demand.weighted(of_kept_rows(weights)))
    attraction = of_kept_rows(settings.attraction) if file.attraction is None else file.attraction.tolist()
    if attraction is not settings.attraction:
        settings = replace(settings, attraction=attraction)
    demand = file.demand
    if settings.existing is not None and settings.existing_sites is None:
        from omloc.reading.existing import read_existing

        existing, demand = read_existing(settings.existing, demand, reading or ReadOptions())
        settings = replace(settings, existing=existing)
    if swapped := tuple(order_warnings(demand, settings, at)):
        demand = replace(demand, warnings=(*demand.warnings, *swapped))
    return Inputs(*with_polygons(demand, settings), file.group_column, file.groups, file)


def with_polygons(demand: Demand | None, settings: Settings) -> tuple[Demand | None, Settings]:
    if settings.within is None and settings.avoid is None:
        return demand, settings
    from omloc.reading.geography.areas import with_areas

    return with_areas(demand, settings)


def read_named(points: Any, reading: ReadOptions) -> PointFile:
    """The `points` of a spec or a command: a file, standard input, or rows."""
    from omloc.reading.points import inline_points, read_points

    if isinstance(points, Path) or points == STDIN:
        return read_points(points, reading)
    return inline_points(points, reading)
