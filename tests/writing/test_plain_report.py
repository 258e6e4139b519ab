from dataclasses import replace

from omloc.model.demand import Columns, Demand, point_array
from omloc.model.result import Result, Status
from omloc.model.settings import Settings
from omloc.writing.answer import Answer
from omloc.writing.plain_report import solve_blocks
from omloc.writing.records import feature_collection, result_records

RESULT = Result(Status.OPTIMAL, "weber", 2, 2, location=(0.0, 1.0), objective=3.0, lower_bound=2.5, gap=1 / 6)


def answer(**changes):
    return Answer(replace(RESULT, **changes), Demand(point_array([[-1, 0], [1, 0]])), Settings())


def test_every_optimum_is_shown():
    both = answer(minimisers=((0.0, 1.0), (0.0, -1.0)))
    assert solve_blocks(both)[0].rows[:2] == [("Location", "x = 0, y = 1"), ("Equally good", "x = 0, y = -1")]
    places = [feature["geometry"]["coordinates"] for feature in feature_collection([both])["features"]]
    assert places == [[0, 1], [0, -1]]


def test_an_open_gap_is_put_in_the_objective_s_unit():
    status = dict(solve_blocks(answer(status=Status.BOUNDED))[0].rows)["Status"]
    assert status == "bounded: the relaxation leaves a gap; the best site may be better by up to 0.5"


def test_a_coordinate_s_name_hides_no_field():
    (record,) = result_records([answer(columns=Columns(("e", "n")))])
    assert (record["n"], record["x1"], record["x2"]) == (2, 0, 1)
