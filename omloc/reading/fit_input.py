"""From a fit's options to its points and settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.fits.fit_settings import FitSettings
from omloc.model.numbers import truth
from omloc.model.option import canonical
from omloc.model.settings import Settings
from omloc.reading.columns.axis_names import polar_columns
from omloc.reading.in_memory import read_given, split_keywords
from omloc.reading.read_options import READ_KEYS, ReadOptions
from omloc.reading.solve_input import Inputs, inputs_of, load_inputs, read_named, reading_for
from omloc.reading.spec import Options
from omloc.reading.spec_keys import FIT_OPTIONS

_PLANAR = Settings(metric="planar")


def load_fit_inputs(options: Options, generated: Demand | None = None) -> Inputs:
    """The points and their groups. The settings beside them say nothing; see `fit_settings`."""
    reading = replace(_reading(options, "weights" in options), all_labels="assignments" in options)
    file = generated or read_named(options["points"], reading)
    return load_inputs({key: options[key] for key in ("weights", *READ_KEYS) if key in options}, file)


def fit_settings(options: Mapping[str, Any], demand: Demand) -> FitSettings:
    """Unless `polar` is given, the names of the columns may set it."""
    given = {key: options[key] for key in FIT_OPTIONS if options.get(key) is not None}
    names = demand.columns.coordinates if demand.columns else ()
    if len(names) == 2 and polar_columns(names) == (0, 1):
        given.setdefault("polar", True)
    return FitSettings(**given)


def library_fit(points: Any, keywords: Mapping[str, Any]) -> tuple[Demand, FitSettings]:
    if points is None:
        raise InputError("a fit needs points, and none are given")
    own, reading, weights = split_keywords(keywords, "fit")
    options = canonical(own, FIT_OPTIONS) | reading
    file = read_given(points, _reading(options, weights is not None))
    demand = file.demand if weights is None else inputs_of(file, _PLANAR, weights).demand
    assert demand is not None
    return demand, fit_settings(options, demand)


def _reading(options: Mapping[str, Any], has_weights: bool) -> ReadOptions:
    polar = None if options.get("polar") is None else truth(options["polar"], "polar")
    return replace(reading_for(options, _PLANAR, has_weights), measured=True, polar=polar)
