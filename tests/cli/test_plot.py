from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from omloc.model.demand import Demand, point_array
from omloc.model.result import Result, Status
from omloc.model.settings import Settings
from omloc.writing import plot
from omloc.writing.answer import Answer
from omloc.writing.plot.contours import stand_in
from omloc.writing.plot.emphasis import circles, deciding_points, point_kinds
from omloc.writing.plot.view import MapView, view_of

pytest.importorskip("matplotlib")


def answer(points, location, problem, metric="planar", **options):
    demand = Demand(point_array(points))
    result = Result(Status.OPTIMAL, problem, *demand.points.shape, location=location, metric=metric)
    return Answer(result, demand, Settings(problem=problem, metric=metric, **options))


@pytest.fixture
def drawn(omloc):
    """The texts in the picture of a command."""

    def draw(line, **more):
        omloc(f"{line} --method direct --plot out.svg", **more)
        return {text.text for text in ElementTree.parse("out.svg").iter("{http://www.w3.org/2000/svg}text")}

    return draw


@pytest.mark.parametrize(
    ("line", "texts"),
    [
        ("solve square.csv --problem center", {"[red]x", "=1+1", "$a_b$", "enclosing circle", "facility"}),
        ("solve square.csv --problem range", {"annulus", "points that decide", "objective's contours"}),
        ("solve square.csv --problem trimmed --k1 1 --bounds 0:2,0:2", {"trimmed", "outside the region"}),
        ("solve line.csv", {"objective", "facility"}),
        ("solve dateline.csv --problem center", {"180°", "178°E", "178°W"}),
        ("solve dateline.csv --units mi", {"50 mi"}),
        ("solve square.csv --within hull", {"outside the region"}),
        ("solve zones.csv --group-by zone", {"=A", "B"}),
        ("solve dateline.csv --group-by lat --coords lon,lat", {"West", "East"}),
        ("solve zones.csv --group-by zone --coords x", {"=A", "B"}),
        ("solve --function x1*x2 --bounds=-1:2,-1:1", {"facility", "outside the region"}),
        ("evaluate square.csv --at 9,9", {"existing site"}),
    ],
)
def test_what_a_picture_shows(drawn, line, texts):
    assert texts <= drawn(line)


def test_a_character_that_the_font_lacks_gets_a_note(omloc):
    Path("cities.csv").write_text("name,x,y\n東京,0,0\nŁódź,1,1\n", encoding="utf-8")
    assert "font lacks '東京';" in omloc("solve cities.csv --method direct --plot out.png").stderr
    assert "font" not in omloc("solve cities.csv --method direct --plot out.svg").stderr


@pytest.mark.parametrize(
    ("lon", "lat", "is_land"), [(-3.7, 40.4, True), (3, 40.5, False), (182, 67, True), (-87, 47.5, False)]
)
def test_a_map_has_land_and_water_where_they_are(lon, lat, is_land):
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    from omloc.writing.plot.map_layers import draw_world

    centre, canvas = np.array([lon, lat]), FigureCanvasAgg(Figure(figsize=(2, 2), dpi=100))
    panel = canvas.figure.add_axes((0, 0, 1, 1), xlim=(lon - 4, lon + 4), ylim=(lat - 4, lat + 4))
    draw_world(panel, MapView((0, 1), centre - 4, centre + 4, centre, lon - 180))
    canvas.draw()
    red, _, blue, _ = np.asarray(canvas.buffer_rgba())[100, 100]
    assert (red > blue) == is_land


@pytest.mark.parametrize("problem", ["weber", "huff"])
def test_a_contour_is_labelled_with_the_objective_on_it(problem):
    from matplotlib.figure import Figure

    from omloc.writing.plot.levels import draw_levels

    shown, panel = answer([[0, 0], [3, 0], [1, 2]], (1.0, 1.0), problem), Figure().subplots()
    draw_levels(panel, shown, shown.problem, view_of([shown], (0, 1), None, 0))
    values = [abs(shown.problem.value(np.array(text.get_position()))) for text in panel.texts]
    assert len(values) > 4 and [float(text.get_text()) for text in panel.texts] == pytest.approx(
        values, rel=2e-3
    )


def test_north_is_up_where_the_latitude_comes_first(omloc):
    Path("towns.csv").write_text("lat,lon\n40,-3\n43,2\n")
    omloc("solve towns.csv --metric planar --method direct --plot out.svg")
    texts = ElementTree.parse("out.svg").iter("{http://www.w3.org/2000/svg}text")
    assert "rotate(-90" in next(text for text in texts if text.text == "lat").get("transform")


def test_one_point_in_four_dimensions(drawn):
    assert {"x1", "x2", "x3", "facility"} <= drawn("solve -", stdin="1,2,3,4\n")


def test_an_empty_region_is_drawn_too(drawn):
    line = "solve square.csv --bounds 0:1,0:1 --constraint 'x1 >= 2'"
    assert "infeasible: no site" in drawn(line, exit_code=3)


@pytest.mark.parametrize(("name", "start"), [("out.PNG", b"\x89PNG"), ("out.pdf", b"%PDF")])
def test_many_points_give_a_small_file(omloc, name, start):
    np.save("many.npy", np.random.default_rng(0).random((20_000, 2)))
    omloc(f"solve many.npy --method direct --plot {name}")
    content = Path(name).read_bytes()
    assert content.startswith(start) and len(content) < 400_000


def test_a_missing_matplotlib_is_found_before_the_solve(omloc, monkeypatch):
    monkeypatch.setattr(plot, "find_spec", lambda name: None)
    result = omloc("solve square.csv --plot out.png", exit_code=2)
    assert result.stdout == "" and "omloc[plot]" in result.stderr


def test_the_points_and_circles_that_decide():
    points = [1, 2, 4, 8]
    assert deciding_points(answer(points, (0.0,), "range")).tolist() == [0, 3]
    assert circles(answer(points, (0.0,), "range")) == ("annulus", [1, 8])
    trimmed = answer(points, (0.0,), "trimmed", k1=1, k2=1)
    assert point_kinds(trimmed)[0].members.tolist() == [True, False, False, True]


def test_the_map_is_not_cut_between_neighbours():
    view = view_of([answer([[178, 0], [-178, 0]], (180.0, 0.0), "weber", "greatcircle")], (0, 1), None, 0)
    assert np.diff(view.project([(178, 0), (-178, 0)])[:, 0]) == 4
    assert view.upper[0] - view.lower[0] < 10


@pytest.mark.parametrize(("problem", "options"), [("center", {}), ("kcentrum", {"k": "0.3n"})])
def test_a_sample_stands_in_for_many_points(problem, options):
    whole = answer(np.random.default_rng(0).random((50_000, 2)), (0.5, 0.5), problem, **options)
    sample, sites = stand_in(whole), np.array([[0.5, 0.5], [0.1, 0.8]])
    assert sample.n < 2100 and sample.values(sites) == pytest.approx(whole.problem.values(sites), rel=0.03)


@pytest.mark.parametrize("flags", ["--method direct", "--facilities 2"])
def test_on_a_line_each_name_stands_at_its_point_beyond_the_eighth_group(omloc, monkeypatch, flags):
    from omloc.writing.plot import panel

    names, clouds = {}, []
    monkeypatch.setattr(panel, "draw_name", lambda _, text, place, bold: names.update({text: tuple(place)}))
    monkeypatch.setattr(panel, "draw_cloud", lambda _, shown, *rest: clouds.append(shown))
    Path("rows.csv").write_text("name,zone,x\n" + "".join(f"p{i},z{i // 2},{i}\n" for i in range(20)))
    omloc(f"solve rows.csv --group-by zone {flags} --plot out.svg")
    assert [names[f"p{i}"] for i in range(20)] == [tuple(place) for place in clouds[0]]
