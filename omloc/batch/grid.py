"""Multiplying a config out into the options of single solves."""

import math
from collections.abc import Collection, Iterator
from itertools import product
from typing import Any

from omloc.batch.config import GENERATOR_KEYS, MOST_JOBS, NAMED_KEYS, Axis, Choice, Config, Layer
from omloc.model.catalogue import PROBLEM_OPTIONS
from omloc.model.errors import InputError
from omloc.model.option import dashed
from omloc.model.settings import RELAXATION_OPTIONS
from omloc.reading.read_options import READ_KEYS
from omloc.reading.spec import Options
from omloc.reading.spec_keys import FIT_OPTIONS, INPUT_KEYS

INSTANCE_KEYS = ("points", *GENERATOR_KEYS, "weights", *READ_KEYS)
PARAMETER_KEYS = tuple(dict.fromkeys(key for keys in PROBLEM_OPTIONS.values() for key in keys))
_DECIDING_KEYS = (*NAMED_KEYS, "method", "criterion")
"""Their values decide which other keys apply."""
_RIVALS = {"points": "n", "n": "points", "criterion": "problem", "problem": "criterion"}


def is_fit(keys: Collection[str]) -> bool:
    """Whether the keys that are given ask for a fit and not for a solve."""
    solves = "problem" in keys or "function" in keys
    return "criterion" in keys or (not solves and ("shape" in keys or "polar" in keys))


def combinations(config: Config) -> list[Options]:
    """Every combination of values, each with only the keys that apply to its problem and method."""
    layers, total = [], 0
    # By key and place, since a deciding key has an axis of its own in each layer.
    used: set[tuple[str, str]] = set()
    idle: dict[tuple[str, str], str] = {}
    for grid in config.grids:
        for layer in _decided(_overlaid(config.defaults, grid), _DECIDING_KEYS):
            reasons = _inapplicable(layer, config.label)
            idle |= {(key, layer[key].place): why for key, why in reasons.items() if _given(layer[key])}
            layers.append({key: axis for key, axis in layer.items() if key not in reasons})
            used.update((key, axis.place) for key, axis in layers[-1].items())
            total += math.prod(len(axis.choices) for axis in layers[-1].values())
            if total > MOST_JOBS:
                raise too_many(config)
    for (key, place), reason in idle.items():
        if (key, place) not in used:
            raise InputError(f"{place}: {reason}")
    return [options for layer in layers for options in _multiplied(layer)]


def too_many(config: Config) -> InputError:
    return InputError(f"{config.label} has more jobs than the limit of {MOST_JOBS:,}; split it")


def _given(axis: Axis | None) -> bool:
    return axis is not None and any(choice.value is not None for choice in axis.choices)


def _overlaid(base: Layer, override: Layer) -> Layer:
    """Files replace generated instances and a criterion replaces a problem, and the reverse."""
    void = [other for key, other in _RIVALS.items() if _given(override.get(key))]
    return {key: axis for key, axis in base.items() if key not in void} | override


def _decided(layer: Layer, keys: tuple[str, ...]) -> Iterator[Layer]:
    """The layer once for each value of `keys`, with that value's own options laid over it."""
    if not keys:
        yield layer
    elif (axis := layer.get(keys[0])) is None:
        yield from _decided(layer, keys[1:])
    else:
        for choice in axis.choices:
            chosen = {keys[0]: Axis((Choice(choice.value),), axis.place)}
            yield from _decided(_overlaid(layer, choice.own) | chosen, keys[1:])


def _only(layer: Layer, key: str) -> Any:
    return layer[key].choices[0].value if key in layer else None


def _inapplicable(layer: Layer, label: str) -> dict[str, str]:
    """The keys that this problem, method and kind of instance have no use for, each with the complaint."""
    generated, from_files = _given(layer.get("n")), _given(layer.get("points"))
    problem = _only(layer, "problem") or "weber"
    if _only(layer, "problem") is None and _given(layer.get("function")):
        problem = "rational" if generated or from_files else "general"
    fits = is_fit([key for key in layer if _given(layer[key])])
    if (fits or problem != "general") and not (generated or from_files):
        subject = "a fit" if fits else f"problem {problem}"
        raise InputError(f"{label}: {subject} has no instances; give points (files), or n to generate")
    reasons = {}
    for key in layer:
        shown = dashed(key)
        if fits and key in INPUT_KEYS and key not in (*FIT_OPTIONS, *INSTANCE_KEYS):
            reasons[key] = f"no job takes {shown}, which is for solves; give fits a grid of their own"
        elif not fits and key in FIT_OPTIONS and key not in INPUT_KEYS:
            reasons[key] = f"no job takes {shown}, which is for fits; give criterion in place of problem"
        elif key in PARAMETER_KEYS and key not in PROBLEM_OPTIONS[problem]:
            owners = " or ".join(name for name, keys in PROBLEM_OPTIONS.items() if key in keys)
            hint = "; generated points take dim" if key == "dimension" else ""
            reasons[key] = f"no job takes {shown}, which belongs to problem {owners}{hint}"
        elif key in RELAXATION_OPTIONS and _only(layer, "method") == "direct":
            reasons[key] = f"no job takes {shown}: method direct builds no relaxation"
        elif key in INSTANCE_KEYS and problem == "general" and not fits:
            reasons[key] = f"no job takes {shown}: problem general has no points"
        elif key in GENERATOR_KEYS and not generated:
            reasons[key] = f"no job takes {shown}, which is for generated instances; give n"
        elif key in READ_KEYS and not from_files:
            reasons[key] = f"no job takes {shown}, which is for reading points from files"
    return reasons


def _multiplied(layer: Layer) -> Iterator[Options]:
    # The instance changes slowest, so that a file is read once for all its jobs.
    keys = sorted(layer, key=lambda key: key not in INSTANCE_KEYS)
    for choices in product(*(layer[key].choices for key in keys)):
        yield {key: one.value for key, one in zip(keys, choices, strict=True) if one.value is not None}
