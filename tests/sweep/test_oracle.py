"""The sweep is only as good as its judge: it must pass right answers and flag each doctored one."""

import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tests.sweep.case import Fault
from tests.sweep.drawing.fences import disc, relation
from tests.sweep.oracle import definitions
from tests.sweep.oracle.formula import number, variable
from tests.sweep.oracle.territory import Territory
from tests.sweep.oracle.truth import Truth
from tests.sweep.oracle.two_ways import exactly
from tests.sweep.oracle.verdict import judge

X1, X2 = variable("x1"), variable("x2")
CORNERS = [[0, 0], [6, 0], [6, 8], [0, 8]]
ONES = [1] * 4
WEBER = definitions.ordered_median(ONES, ONES)


def truth(definition=WEBER, territory=None, points=CORNERS, norm="2"):
    """Without a hint of the optimum, which the oracle has to find."""
    points = np.array(points, dtype=float).reshape(-1, 2)
    return Truth(points, norm, definition, territory or Territory(), ((1, 1),), 5.0)


def faults(problem, location, objective, bound, **fields):
    answer = {"status": "optimal", "location": location, "objective": objective, "lower_bound": bound}
    answer |= {"minimisers": [], "region": "given", "box": [[0, 6], [0, 8]], "warnings": []}
    return set(judge(problem, 1e-8, answer | fields))


@pytest.mark.parametrize(
    ("definition", "norm", "value"),
    [
        (WEBER, "2", 0 + 6 + 10 + 8),
        (WEBER, "1", 0 + 6 + 14 + 8),
        (WEBER, "inf", 0 + 6 + 8 + 8),
        (WEBER, "3", 14 + 728 ** (1 / 3)),
        (definitions.ordered_median([3, -1, 0, 7], [1, 2, 1, 1]), "2", 3 * 12 - 10),
        (definitions.variance([2, 1, 1, 0]), "2", 2 * 4**2 + 2**2 + 6**2),
        (definitions.centroid([1, 2, 1, 1]), "2", 72 + 100 + 64),
        (definitions.obnoxious([0, 9, 1, 4]), "2", 1 / 4 + 1 / 100 + 1 / 16),
        (definitions.huff(ONES, [1, 2, 10, 8], Fraction(1)), "2", 1 + 1 / 4 + 1 / 2 + 1 / 2),
        (definitions.term_sum(variable("w") * (variable("u") - 6) ** 2, [1, 1, 2, 1]), "2", 36 + 32 + 4),
        (definitions.ordered_functions([X1 + 1, variable("u3")], [X2 + 2, number(-1)]), "2", 2 * 10 - 1),
    ],
)
def test_definitions_give_what_pencil_and_paper_do(definition, norm, value):
    problem = truth(definition, norm=norm)
    assert float(problem.value(exactly([0, 0]))) == pytest.approx(value, rel=1e-15)
    assert problem.rough_values(np.zeros((1, 2)))[0] == pytest.approx(value, rel=1e-14)


def test_great_circles():
    problem = truth(points=[[0, 90], [180, 0], [-90, 0], [45, 0]], norm="greatcircle")
    assert float(problem.value(exactly([0, 0]))) == pytest.approx(2.25 * math.pi * 6371.0088, rel=1e-15)


def test_the_rounding_of_tied_distances_is_no_fault():
    at_the_pole = truth(
        definitions.ordered_median([0, 1, 0], [1, 1, 1e-9]),
        points=[[0, 90], [9, 90], [7, 90]],
        norm="greatcircle",
    )
    assert faults(at_the_pole, [5.0, 90.0], 1e-13, 0.0) == set()
    assert Fault.OBJECTIVE in faults(at_the_pole, [5.0, 90.0], 1e-9, 0.0)


def test_a_right_answer_passes():
    assert faults(truth(), [3.0, 4.0], 20.0, 20.0) == set()
    assert faults(truth(), [0.0, 0.0], 24.0, 19.0, status="limit") == set()


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"lower_bound": 20 + 1e-9}, Fault.BOUND),
        ({"lower_bound": 20 + 8 * math.ulp(20)}, Fault.BOUND_BY_ROUNDING),
        ({"search": {"bound": 20.001}}, Fault.BOUND),
        ({"relaxation": {"bound": 19.0, "tree": {"bound": 20.001}}}, Fault.BOUND),
        ({"objective": 20 - 1e-7}, Fault.OBJECTIVE),
        ({"objective": None}, Fault.OBJECTIVE),
    ],
)
def test_a_doctored_figure_is_flagged(fields, fault):
    fields = {"objective": 20.0, "bound": 19.9999999} | fields
    assert faults(truth(), [3.0, 4.0], **fields) == {fault}


def test_a_local_optimum_is_shown_up_by_a_point_that_the_oracle_finds():
    two_wells = definitions.ordered_functions([(X1 - 1) ** 2 * (X1 - 5) ** 2 - X1 / 100 + X2**2], [number(1)])
    problem = truth(two_wells, Territory([[0, 6], [0, 8]]), points=[])
    assert faults(problem, [1.0, 0.0], -0.01, -0.0101) == {Fault.BOUND, Fault.OPTIMAL}


def test_an_upper_bound_must_not_be_too_low():
    problem = truth(definitions.huff([1], [1], Fraction(2)), points=[[0, 0]])
    assert faults(problem, [1.0, 0.0], 0.5, None, upper_bound=1.0, status="limit") == set()
    assert faults(problem, [1.0, 0.0], 0.5, None, upper_bound=0.999, status="limit") == {Fault.BOUND}


def test_a_claim_for_the_bounding_box_is_held_to_that_box():
    problem = truth(definitions.ordered_median([-1], [1]), points=[[0, 0]])
    assert faults(problem, [0.0, 0.0], 0.0, 0.0, region="bounding_box") == set()
    assert Fault.BOUND in faults(problem, [0.0, 0.0], 0.0, 0.0, region="everywhere")


@pytest.mark.parametrize(
    "condition",
    [
        relation(X1, ">=", 3),
        relation(Fraction(1, 10**17) * X1, "==", Fraction(3, 10**17)),
        relation((X1 - 3) ** 16, "<=", 0, core=(3, 4)),
        disc("forbidden", (0, 4), 3),
        disc("ball", (3, 4), 0),
    ],
    ids=lambda condition: str(condition.entry),
)
def test_feasibility_is_a_distance(condition):
    problem, step = truth(territory=Territory(conditions=(condition,))), math.ulp(4 + 5)
    assert faults(problem, [3 - 15 * step, 4.0], 20.0, 19.9999999) == set()
    assert faults(problem, [3 - 17 * step, 4.0], 20.0, 19.9999999) == {Fault.OUTSIDE}
    assert faults(problem, [3.0, 4.0], 20.0, 19.9999999, minimisers=[[2.9, 4.0]]) == {Fault.OUTSIDE}


def test_bounds_are_kept_exactly():
    problem = truth(territory=Territory([[3.0, None], [None, None]]))
    assert faults(problem, [math.nextafter(3, 0), 4.0], 20.0, 19.0) == {Fault.OUTSIDE}
    date_line = Territory([[170.0, -170.0], [0.0, 90.0]], on_sphere=True)
    places = exactly([[-175, 5], [175, 5], [0, 90], [0, 5], [-169.99, 5], [175, -1]])
    assert date_line.holds(places).tolist() == [True, True, True, False, False, False]


def test_infeasible_and_empty():
    far = Territory(conditions=(relation(X1, ">=", 10**9),), planted=((10**9, 0),))
    empty = Territory(conditions=(relation(X1**8 + X2**8, "<=", -1),), empty=True)
    assert faults(truth(territory=far), None, None, None, status="infeasible") == {Fault.INFEASIBLE}
    assert faults(truth(territory=empty), None, None, None, status="infeasible") == set()
    assert faults(truth(territory=empty), [0.0, 0.0], 24.0, 24.0) == {Fault.EMPTY}


def test_the_oracle_imports_nothing_from_omloc():
    sources = list(Path(__file__).parent.glob("oracle/*.py"))
    assert sources
    for source in sources:
        assert not re.search(r"^\s*(from|import) omloc", source.read_text(encoding="utf-8"), re.MULTILINE)
