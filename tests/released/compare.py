"""Whether today's data still holds all that the released data held."""

import math

import pytest

_FREE = {"seconds", "notes", "warnings", "gap", "steps", "iterations", "stop", "box", "minimisers"}
"""Fields that keep their type, while their values are the engines' own business."""
_ENGINES = ("search", "relaxation")
_TIED = ("centdian.yaml", "two-optima.yaml")
"""Specs with more than one optimum."""


def assert_kept(old, new, path="", values=True):
    """Mappings may gain keys. Numbers agree to 1e-3, which is how well a gap of 1e-8 fixes a location."""
    if isinstance(old, dict):
        assert isinstance(new, dict), path
        for key, entry in old.items():
            assert key in new, f"{path}/{key} is gone"
            if key != "blocks":
                free = key in _FREE or key.startswith(_ENGINES) or key in ("eps_obj", "rows", "cols")
                assert_kept(entry, new[key], f"{path}/{key}", values and not free)
    elif not values:
        if old is not None and new is not None:
            assert _kind(new) is _kind(old), path
    elif isinstance(old, list):
        assert isinstance(new, list) and len(new) == len(old), path
        for i, (entry, other) in enumerate(zip(old, new, strict=True)):
            assert_kept(entry, other, f"{path}/{i}")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-3, abs=1e-3), path
    else:
        assert new == old, path


def _kind(value):
    return float if type(value) is int else type(value)


def assert_same_answer(name, old, new):
    """Of one result of an example spec."""
    for key in ("status", "problem", "n", "dimension", "maximised", "norm", "metric", "region", "group"):
        assert new.get(key) == old.get(key), (name, key)
    assert_kept(old["parameters"], new["parameters"], name)
    tol = 2e-6 if name == "general.yaml" else 2e-8
    assert new["objective"] == pytest.approx(old["objective"], rel=tol), name
    if name not in _TIED:
        width = max(high - low for low, high in old["box"])
        assert math.dist(new["location"], old["location"]) <= 1e-3 * width, name
    assert len(new["minimisers"]) >= min(len(old["minimisers"]), 2 if name == "two-optima.yaml" else 1), name
