"""Several facilities through the library, against closed forms, enumeration and the one-facility engines."""

import itertools
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import omloc
from omloc.facilities import dispatch
from omloc.model.generate import random_points
from omloc.model.settings import Settings
from tests.sweep import trial

SQUARES = [[x + shift, y] for shift in (0, 100) for x in (0, 2) for y in (0, 2)]
LINE = [0, 1, 2, 10, 11, 30]


def new_sites(result):
    return sorted(one.location for one in result.facilities if not one.existing)


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({}, 8 * 2**0.5),
        ({"norm": 1}, 16),
        ({"norm": "inf"}, 8),
        ({"norm": 3}, 8 * 2 ** (1 / 3)),
        ({"problem": "centroid"}, 16),
        ({"problem": "center"}, 2**0.5),
        ({"problem": "kcentrum", "k": 3}, 3 * 2**0.5),
        ({"problem": "centdian", "alpha": 0.5}, 4.5 * 2**0.5),
    ],
)
def test_two_far_squares_get_their_middles(options, value):
    result = omloc.solve(SQUARES, facilities=2, **options)
    assert result.status == "optimal" and result.location is None
    assert result.lower_bound <= value and result.objective == pytest.approx(value, rel=1e-6)
    assert [(one.points, one.weight) for one in result.facilities] == [(4, 4), (4, 4)]


@pytest.mark.parametrize("problem", ["weber", "centroid", "center"])
def test_on_a_line_the_best_cuts_are_found_and_proved(problem):
    x = np.sort(random_points(40, 1, 3).ravel())
    cost, join = {
        "weber": (lambda part: np.abs(part - np.median(part)).sum(), sum),
        "centroid": (lambda part: len(part) * part.var(), sum),
        "center": (lambda part: np.ptp(part) / 2, max),
    }[problem]
    best = min(join(map(cost, np.split(x, cuts))) for cuts in itertools.combinations(range(1, 40), 2))
    result = omloc.solve(x, problem=problem, facilities=3)
    assert result.lower_bound <= best and result.objective == pytest.approx(best, rel=1e-6)
    assert result.gap < 1e-3


def test_the_sweep_finds_no_fault_by_enumerating_partitions():
    trials = [trial.run(0, "several", number) for number in range(20)]
    assert not [trial.describe(0, done) for done in trials if done.faults]
    assert sum(done.ending == "optimal" for done in trials) >= 15


def test_a_gap_of_the_prices_is_closed_on_a_few_points():
    # Half a site for each side of two triangles costs less than any three whole sites.
    points = [[x + shift, y] for shift in (0, 10) for x, y in ((0, 0), (1, 0), (0.5, 0.75**0.5))]
    result = omloc.solve(points, facilities=3, problem="centroid")
    assert (result.status, result.objective) == ("optimal", pytest.approx(1.5))
    result = omloc.solve(points[:3], facilities=2)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1))


@pytest.mark.parametrize("problem", ["weber", "center"])
def test_many_points_are_searched_through_a_few(problem):
    # Four far copies of one cloud: each gets the one-facility optimum.
    cloud = random_points(4200, 2, 5)
    points = np.vstack([cloud + shift for shift in ([0, 0], [9, 0], [0, 9], [9, 9])])
    best = omloc.solve(cloud, problem=problem, method="direct").objective * (4 if problem == "weber" else 1)
    result = omloc.solve(points, problem=problem, facilities=4, tol=1e-3)
    assert result.status == "optimal" and result.lower_bound <= best
    assert result.objective == pytest.approx(best, rel=1e-6)


def test_heavy_tails_do_not_stall_the_prices():
    random = np.random.default_rng(0)
    points, weights = random.standard_t(2, (200, 2)), random.lognormal(0, 2, 200)
    assert max(run.gap for run in omloc.solve(points, weights=weights, facilities="2..8").runs) < 1e-3


def test_a_run_repeats():
    first, second = (omloc.solve(random_points(150, 2, 4), facilities=7) for _ in range(2))
    assert (first.facilities, first.lower_bound) == (second.facilities, second.lower_bound)


def test_existing_facilities_keep_their_points():
    result = omloc.solve(LINE, existing=[1], facilities=1, weights=[1, 1, 1, 2, 1, 0.5])
    assert (result.location, result.objective, result.status) == ((10.0,), 13, "optimal")
    assert result.facilities == (
        omloc.Facility((1.0,), True, 3, 3.0, pytest.approx(2 / 3), 1.0),
        omloc.Facility((10.0,), False, 3, 3.5, pytest.approx(11 / 3.5), 20.0),
    )
    as_it_is = omloc.solve(LINE, existing=[[1], [30]], facilities=0)
    assert (as_it_is.objective, as_it_is.lower_bound, as_it_is.status) == (21, 21, "optimal")


def test_a_region_holds_every_new_site():
    result = omloc.solve(SQUARES, facilities=2, problem="center", constraint="x2 >= 5")
    assert result.status == "optimal" and result.objective == pytest.approx(26**0.5)
    assert np.allclose(new_sites(result), [(1, 5), (101, 5)], atol=1e-4)
    on_a_curve = omloc.solve([[3, 0], [0, 3], [0, 4]], facilities=2, constraint="x1^2 + x2^2 == 1")
    assert (on_a_curve.status, on_a_curve.objective) == ("optimal", pytest.approx(7))
    assert omloc.solve(SQUARES, facilities=2, constraint=["x1 >= 1", "x1 <= 0"]).status == "infeasible"


@pytest.mark.parametrize(("problem", "power"), [("center", 1), ("centroid", 2)])
def test_the_globe_is_crossed_at_the_date_line_and_the_pole(problem, power):
    points, degree = [[179, 0], [-179, 0], [0, 89], [180, 89]], np.radians(6371.0088)
    result = omloc.solve(points, facilities=2, metric="greatcircle", problem=problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(degree if power == 1 else 4 * degree**2, rel=1e-6)


def test_more_facilities_than_points_and_points_of_no_weight():
    result = omloc.solve([[0.1, 0.7], [0.1, 0.7], [5, 5], [9, 9]], weights=[1, 1, 1, 0], facilities=10**6)
    assert (result.status, result.objective, new_sites(result)) == ("optimal", 0, [(0.1, 0.7), (5, 5)])
    assert [one.points for one in result.facilities] == [2, 2] and "placed 2 of" in result.notes[0]


@pytest.mark.parametrize(("limit", "count", "radius"), [(15, 1, 15), (14.9, 2, 5.5), (1, 3, 1), (0.4, 6, 0)])
def test_max_distance_takes_the_fewest_and_then_the_least_radius(limit, count, radius):
    result = omloc.solve(LINE, max_distance=limit, weights=[9, 1, 1, 1, 1, 0])
    assert (result.status, len(result.facilities), result.facilities_needed) == ("optimal", count, count)
    assert result.objective == result.max_distance == pytest.approx(radius)


def test_max_distance_beside_existing_sites_and_out_of_reach():
    assert new_sites(omloc.solve(LINE, max_distance=6, existing=[5])) == [(30.0,)]
    assert new_sites(omloc.solve(LINE, max_distance=25, existing=[5])) == []
    stranded = omloc.solve(LINE, max_distance=5, bounds="0:20")
    assert stranded.status == "infeasible" and "point 6" in stranded.warnings[0]


def test_a_range_gives_a_result_for_each_count():
    result = omloc.solve(LINE, facilities="1..4")
    assert [run.objective for run in result.runs] == pytest.approx([48, 20, 3, 2])
    assert result.objective == result.runs[-1].objective
    assert omloc.Result.from_dict(result.to_dict()) == result


def test_the_default_tolerance_gives_way_to_a_given_one():
    assert [Settings(**given).tol for given in ({}, {"facilities": 2}, {"facilities": 2, "tol": 1e-8})] == [
        1e-8,
        1e-6,
        1e-8,
    ]
    assert omloc.solve(random_points(30, 2, 1), facilities=3, tol=1e-9).gap <= 1e-9


def test_evaluate_compares_a_network_with_the_best_of_its_size():
    judged = omloc.evaluate(LINE, existing=[[0], [30]])
    assert (judged.objective, judged.optimum.objective, judged.excess_percent) == pytest.approx((24, 20, 20))
    assert [one.points for one in judged.facilities] == [5, 1] and judged.to_dict()["at"] is None
    beside = omloc.evaluate(LINE, existing=[30], at=[11])
    assert (beside.at, beside.objective, beside.optimum.location) == ((11.0,), 31, (2.0,))
    assert omloc.evaluate(SQUARES, at=[[0, 0], [100, 0]], bounds="1:200,0:2").feasible is False


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"facilities": 2, "problem": "range"}, "problem range is not solved for several"),
        ({"facilities": 2, "problem": "huff"}, "problem huff is not solved for several"),
        ({"facilities": 2, "problem": "ordered", "lambda_": [1] * 7 + [-1]}, "a lambda is negative"),
        ({"facilities": 0}, "at least 1, unless"),
        ({"facilities": 2.5}, "a count such as 5"),
        ({"facilities": "5..2"}, "must rise"),
        ({"facilities": 2, "max_distance": 1}, "not both"),
        ({"max_distance": 1, "problem": "weber"}, "takes no problem weber"),
        ({"facilities": 2, "order": 2}, "no relaxation"),
        ({"existing": [[1, 2, 3]]}, "existing has 3 coordinates"),
        ({"existing": [[1, 2], [3]]}, "the same number of coordinates"),
        ({"existing": [[1, float("nan")]]}, "each value of existing"),
        ({"existing": [[1, 95]], "metric": "greatcircle"}, "existing is longitude,latitude"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(omloc.InputError, match=message):
        omloc.solve(SQUARES, **options)


@pytest.mark.parametrize(
    ("lie", "warning"),
    [({"bound": 1e3}, "contradicts"), ({"value": 1e-9, "bound": 1e-9}, "differs from the definition")],
)
def test_the_audit_catches_a_false_claim(monkeypatch, lie, warning):
    place = dispatch.Dispatcher.place
    monkeypatch.setattr(dispatch.Dispatcher, "place", lambda *args: replace(place(*args), **lie))
    result = omloc.solve(SQUARES, facilities=2)
    assert result.status == "limit" and warning in result.warnings[0]
    assert result.lower_bound < result.objective == pytest.approx(8 * 2**0.5)


@pytest.mark.parametrize("options", [{}, {"problem": "center"}, {"problem": "kcentrum", "k": 9}])
def test_ctrl_c_and_the_time_limit_keep_the_best(options):
    def interrupt(progress):
        if progress.stage.endswith(("bounding", "covering")) and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    points, sent = random_points(200, 2, 2), []
    stopped = omloc.solve(points, facilities="6..7", progress=interrupt, **options)
    late = omloc.solve(points, facilities=6, time_limit=1e-6, **options)
    assert len(stopped.runs) == 1 and "from 7 on" in stopped.warnings[-1] and "time limit" in late.warnings[0]
    for result in (stopped, late):
        assert result.status == "limit" and len(result.facilities) == 6
        assert result.lower_bound <= stopped.objective <= result.objective


def test_one_facility_loads_no_compiler():
    code = "import omloc, sys; omloc.solve([0, 1], facilities=1, method='direct')"
    code += "; print('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
