"""The faults of an answer to a problem of one site."""

import math
from fractions import Fraction

import numpy as np

from tests.sweep.case import Fault
from tests.sweep.oracle.two_ways import OWN_ERROR, exactly, shown
from tests.sweep.oracle.witnesses import witnesses

_BOUND_ULPS = 4
_OBJECTIVE_SHARE = Fraction(1, 10**9)
_DISTANCE_SHARE = Fraction(16, 2**53)
_ROUNDING = Fraction(1, 10**12)


@np.errstate(all="ignore")
def judge(truth, tol, answer):
    """`answer` is a result's JSON, and `tol` the gap that was asked for."""
    reported = [
        list(x) for x in dict.fromkeys(map(tuple, filter(None, [answer["location"], *answer["minimisers"]])))
    ]
    faults = _of_locations(truth, answer, reported)
    if reported:
        faults |= objective_faults(truth, answer)
    found = witnesses(truth, reported[:2], _claimed_ends(truth, answer))
    if found and answer["status"] == "infeasible":
        faults[Fault.INFEASIBLE] = f"{_place(found[0])} is in the region"
    valued = [(truth.sign * value, x) for x in found if (value := truth.value(x)) is not None]
    if valued:
        value, x = min(valued, key=lambda pair: pair[0])
        faults |= _of_bounds(truth, answer, value, x) | _of_optimal(truth, tol, answer, value, x)
    return faults


def _place(x):
    return f"({', '.join(map(shown, x))})"


def _claimed_ends(truth, answer):
    """The answer holds within the bounds, unless they are open and it says that it kept to the points."""
    ends = truth.territory.ends(truth.points.shape[1])
    if answer["region"] == "bounding_box" and not np.isfinite(ends).all():
        return np.array([np.maximum(ends[0], truth.points.min(0)), np.minimum(ends[1], truth.points.max(0))])
    return ends


def _of_locations(truth, answer, reported):
    if answer["status"] == "optimal" and not reported:
        return {Fault.EMPTY if truth.territory.empty else Fault.OUTSIDE: "optimal without a location"}
    for location in reported:
        if missed := truth.territory.missed(exactly(location), truth.reach(location)):
            in_empty = truth.territory.empty and answer["status"] == "optimal"
            return {Fault.EMPTY if in_empty else Fault.OUTSIDE: f"{location} misses {missed}"}
    return {}


def objective_faults(truth, answer):
    x, stated = exactly(answer["location"]), answer["objective"]
    value = truth.value(x)
    if value is None or stated is None:
        # JSON has null for what no float holds.
        if stated is None and (value is None or abs(value) > 10**308):
            return {}
    else:
        error = abs(Fraction(stated) - value) - Fraction(math.ulp(0.0))
        if error <= _OBJECTIVE_SHARE * abs(value):
            return {}
        unit = max(abs(value), truth.floor(answer["box"]))
        if error <= _OBJECTIVE_SHARE * unit + truth.sway(x, _DISTANCE_SHARE):
            return {}
    right = "infinite" if value is None else shown(value)
    return {Fault.OBJECTIVE: f"objective {stated!r}, but it is {right} at {answer['location']}"}


def bounds_in(answer, path=""):
    """(name, number) of every bound, the engines' own included."""
    for key, entry in answer.items():
        if isinstance(entry, dict):
            yield from bounds_in(entry, f"{path}{key}.")
        elif key in ("bound", "lower_bound", "upper_bound") and entry is not None:
            yield path + key, entry


def _of_bounds(truth, answer, value, x):
    """`value` is attained at x, and signed so that less is better."""
    faults = {}
    for name, bound in bounds_in(answer):
        excess = truth.sign * Fraction(bound) - value
        allowed = _BOUND_ULPS * Fraction(math.ulp(bound))
        if excess > allowed and excess > allowed + truth.sway(x, OWN_ERROR):
            # Both are faults. They are told apart because their causes differ.
            fault = Fault.BOUND if excess > _ROUNDING * abs(value) else Fault.BOUND_BY_ROUNDING
            faults.setdefault(fault, f"{name} {bound!r}, but {_place(x)} has {shown(truth.sign * value)}")
    return faults


def _of_optimal(truth, tol, answer, value, x):
    stated = answer["objective"]
    # omloc warns where the spacing of floats costs more than the tolerance.
    if answer["status"] != "optimal" or stated is None or any("round" in w for w in answer["warnings"]):
        return {}
    excess, allowed = truth.sign * Fraction(stated) - value, 2 * Fraction(tol) + _OBJECTIVE_SHARE
    if excess <= allowed * abs(Fraction(stated)):
        return {}
    if excess <= allowed * truth.floor(answer["box"]) + truth.sway(x, _DISTANCE_SHARE):
        return {}
    return {Fault.OPTIMAL: f"objective {stated!r}, but {_place(x)} has {shown(truth.sign * value)}"}
