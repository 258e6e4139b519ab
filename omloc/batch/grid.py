"""Multiplying a config out into the options of single solves."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from omloc.batch.config import GENERATOR_KEYS, MOST_JOBS, NAMED_KEYS, Axis, Choice, Config, Layer
from omloc.model.catalogue import PROBLEM_OPTIONS
from omloc.model.choices import RELAXATION_OPTIONS
from omloc.model.errors import InputError
from omloc.model.option import dashed
from omloc.reading.read_options import READ_KEYS
from omloc.reading.spec import Options

INSTANCE_KEYS = ("points", *GENERATOR_KEYS, "weights", *READ_KEYS)
PARAMETER_KEYS = tuple(dict.fromkeys(key for keys in PROBLEM_OPTIONS.values() for key in keys))
_DECIDING_KEYS = (*NAMED_KEYS, "method")
"""Their values decide which other keys apply."""


def combinations(config: Config) -> list[Options]:
    """Every combination of values, each with only the keys that apply to its problem and method."""
    layers, total = [], 0
    used: set[Axis] = set()
    idle: dict[Axis, str] = {}
    for grid in config.grids:
        for layer in _decided(_overlaid(config.defaults, grid), _DECIDING_KEYS):
            reasons = _inapplicable(layer, config.label)
            idle |= {layer[key]: reason for key, reason in reasons.items()}
            layers.append({key: axis for key, axis in layer.items() if key not in reasons})
            used.update(layers[-1].values())
            total += math.prod(len(axis.choices) for axis in layers[-1].values())
            if total > MOST_JOBS:
                raise too_many(config)
    for axis, reason in idle.items():
        if axis not in used and _given(axis):
            raise InputError(f"{axis.place}: {reason}")
    return [options for layer in layers for options in _multiplied(layer)]


def too_many(config: Config) -> InputError:
    return InputError(f"{config.label} has more jobs than the limit of {MOST_JOBS:,}; split it")


def _given(axis: Axis | None) -> bool:
    return axis is not None and any(choice.value is not None for choice in axis.choices)


def _overlaid(base: Layer, override: Layer) -> Layer:
    """Files replace generated instances, and the reverse."""
    void = "n" if _given(override.get("points")) else "points" if _given(override.get("n")) else None
    return {key: axis for key, axis in base.items() if key != void} | override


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
    if problem != "general" and not (generated or from_files):
        raise InputError(
            f"{label}: problem {problem} has no instances; give points (files), or n to generate"
        )
    reasons = {}
    for key in layer:
        shown = dashed(key)
        if key in PARAMETER_KEYS and key not in PROBLEM_OPTIONS[problem]:
            owners = " or ".join(name for name, keys in PROBLEM_OPTIONS.items() if key in keys)
            hint = "; generated points take dim" if key == "dimension" else ""
            reasons[key] = f"no job takes {shown}, which belongs to problem {owners}{hint}"
        elif key in RELAXATION_OPTIONS and _only(layer, "method") == "direct":
            reasons[key] = f"no job takes {shown}: method direct builds no relaxation"
        elif key in INSTANCE_KEYS and problem == "general":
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
