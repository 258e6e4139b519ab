"""The library reads paths and frames as the command reads files; specs and batches take the same options."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import omloc
from omloc.batch.config import load_config
from omloc.batch.jobs import plan_jobs
from omloc.reading.in_memory import library_inputs
from omloc.reading.solve_input import load_inputs
from omloc.reading.spec import load_spec
from tests.reading.towns import POINTS, TOWNS, WEIGHTS, towns

FRAME = pd.DataFrame(TOWNS, columns=["name", "lat", "lon", "demand"])
ARRAY = FRAME[["demand", "lat", "lon"]].to_numpy()
HUFF = "x,y,weight,{}\n0,0,60,4\n5,1,80,2\n2,6,30,9\n"


@pytest.mark.parametrize(
    ("points", "keywords"),
    [
        (FRAME, {}),
        (FRAME.set_index("name"), {}),
        (FRAME.convert_dtypes(), {}),
        (FRAME.astype(str), {}),
        (FRAME.assign(day=pd.Timestamp("2024-03-01"), open=True), {}),
        (FRAME.set_axis(list("nabc"), axis=1), {"coords": "lat=a,lon=b", "weight": "c"}),
        (FRAME.set_axis(list("nabc"), axis=1), {"coords": ["b", "a"], "weight": 4, "metric": "greatcircle"}),
        (FRAME[["lat", "lon"]], {"weights": FRAME["demand"]}),
        (FRAME.assign(demand=1), {"weight": WEIGHTS}),
        (pd.read_csv(io.StringIO(towns("name,geometry,w", "{name},POINT ({lon} {lat}),{w}"))), {}),
        (pd.DataFrame({"location": [(lat, lon) for lon, lat in POINTS], "w": WEIGHTS}), {}),
        (FRAME.to_dict("list"), {}),
        (FRAME.to_dict("records"), {}),
        (FRAME.to_records(index=False), {}),
        (ARRAY, {"coords": ["lat=2", "lon=3"], "weight": 1}),
        (pd.DataFrame(ARRAY), {"coords": (3, 2), "weight": "1", "metric": "greatcircle"}),
    ],
)
def test_points_in_memory_read_like_the_file(points, keywords):
    demand = library_inputs(points, keywords).demand
    assert (demand.points.tolist(), demand.weights.tolist()) == (POINTS, WEIGHTS)
    assert demand.geographic and demand.warnings == ()


def test_a_path_a_frame_and_an_array_give_one_answer(saved):
    path = saved(towns("name;lat;lon;tons", "{name};{lat};{lon};{w}"))
    results = [
        omloc.solve(path, weight="tons", delimiter="semicolon"),
        omloc.solve(str(path), weights=WEIGHTS),
        omloc.solve(FRAME),
        omloc.solve(POINTS, weight=WEIGHTS, metric="greatcircle"),
    ]
    assert len({result.objective for result in results}) == 1
    assert results[0].columns.weight == "tons" and "--weight tons" in omloc.solve(path).warnings[0]
    assert "swapped order" in omloc.evaluate(FRAME, at=(40.42, -3.7)).optimum.warnings[0]


def test_an_array_is_all_coordinates_without_remarks():
    for points in (np.column_stack([np.arange(1, 7), POINTS]), pd.DataFrame(ARRAY)):
        demand = library_inputs(points, {}).demand
        assert np.array_equal(demand.points, points) and demand.notes + demand.warnings == ()


@pytest.mark.parametrize("kind", [pd.DataFrame, lambda data: pd.DataFrame(data).convert_dtypes()])
def test_missing_values_are_counted_and_can_be_skipped(kind):
    frame = kind({"x": [0, None, 4], "y": [0, 1, 0]})
    with pytest.raises(omloc.InputError, match="row 2: column 'x' is empty. 1 of 3 rows"):
        omloc.solve(frame)
    for points in (frame, [[0, 0], [np.nan, 1], [4, 0]]):
        demand = library_inputs(points, {"skip_bad_rows": True, "weights": [1, 2, 3]}).demand
        assert demand.weights.tolist() == [1, 3] and "Left out 1 of 3" in demand.warnings[0]


@pytest.mark.parametrize(
    ("points", "keywords", "message"),
    [
        (FRAME, {"weight": "demnd"}, "did you mean 'demand'"),
        (FRAME, {"group_by": "name"}, "for each group"),
        (FRAME, {"sheet": "A"}, "for reading a file"),
        (FRAME, {"weight": "demand", "weights": WEIGHTS}, "not both"),
        (FRAME[:0], {}, "no demand points"),
        ({"x": [1, 2], "y": [1]}, {}, "equally long"),
        ({"x": 1, "y": 2}, {}, "must be a list"),
        ("absent.csv", {}, "cannot read absent.csv"),
        (None, {"coords": "x,y", "function": "x1"}, "needs points"),
    ],
)
def test_bad_arguments(points, keywords, message):
    with pytest.raises(omloc.InputError, match=message):
        omloc.solve(points, **keywords)


def test_pandas_is_never_imported():
    code = (
        "import sys, omloc.api as a; a.library_inputs({'x': [1, 2]}, {}); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("name", ["attr", "floor.area", "Size m2"])
def test_attraction_by_column(solved, saved, name):
    result = solved(HUFF.format(name), f"--problem huff --attraction '{name}'")
    assert result["objective"] == pytest.approx(94.364199, abs=1e-6)
    library = omloc.solve(saved(HUFF.format(name)), problem="huff", attraction=name, method="direct")
    assert library.objective == result["objective"]


def test_an_attraction_is_no_coordinate_and_must_be_positive(read, refusal):
    assert read("a,b,size\n0,0,4\n5,1,2\n", attraction="size").points.shape == (2, 2)
    assert "line 3: the attraction '0'" in refusal("a,b,size\n0,0,4\n5,1,0\n", attraction="size")


GROUPED = "zone,x,y,size,area\nA,0,0,4,1\nB,,,1,1\nB,5,1,2,7\nA,2,6,9,3\n"
KEYS = "points: points.csv\nproblem: huff\ngroup-by: zone\nskip-bad-rows: true\n"


def test_a_spec_skips_bad_rows_and_gives_each_group_its_attractions(saved):
    saved(GROUPED)
    job = load_inputs(load_spec(saved(KEYS + "attraction: size", "spec.yaml")))
    assert [settings.attraction for *_, settings in job.parts()] == [[4, 9], [2]]


@pytest.mark.parametrize("attraction", ["size", "[4, 1, 2, 9]"])
def test_a_batch_does_so_too(saved, attraction):
    saved(GROUPED)
    jobs, *remarks = plan_jobs(load_config(saved(f"{KEYS}attraction: {attraction}", "grid.yaml")))
    assert [list(map(float, job.settings.attraction)) for job in jobs] == [[4, 9], [2]]
    assert "Left out 1 of 4 rows" in str(remarks)


def test_a_frame_of_coordinates_keeps_its_order_as_an_array_would():
    rows = [[1, 10], [2, 20], [3, 30]]
    assert omloc.solve(pd.DataFrame(rows, columns=["y", "x"]), bounds="0:9,0:99").location == (2, 20)
    globe = omloc.solve(pd.DataFrame(rows, columns=["lat", "lon"]))
    assert globe.location == (20, 2) and "longitude, latitude" in globe.notes[0]
