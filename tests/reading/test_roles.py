import pytest

from omloc.model.demand import Columns
from omloc.reading.points import read_points
from omloc.reading.read_options import ReadOptions


def table(header):
    width = header.count(",") + 1
    return header + "\n" + "".join(",".join(str(base + j) for j in range(width)) + "\n" for base in (10, 30))


@pytest.mark.parametrize(
    ("header", "options", "columns"),
    [
        ("Y,X,Demand", {}, Columns(("X", "Y"), "Demand")),
        ("id,x,y,z,price", {}, Columns(("x", "y", "z"), None, ("id", "price"))),
        ("x2,x1,x3,x4,w", {}, Columns(("x1", "x2", "x3", "x4"), "w")),
        ("x,weight", {}, Columns(("x",), "weight")),
        ("Northing,Easting,elevation", {}, Columns(("Easting", "Northing"), None, ("elevation",))),
        ("CustomerID,a,b", {}, Columns(("a", "b"), None, ("CustomerID",))),
        ("Unnamed: 0,a,b", {}, Columns(("a", "b"), None, ("Unnamed: 0",))),
        ("Latitude (deg),store_lng,sales", {}, Columns(("store_lng", "Latitude (deg)"), None, ("sales",))),
        ("x,y,w", {"weight": "none"}, Columns(("x", "y"), None, ("w",))),
        ("x,y,Sales", {"weight": "sales"}, Columns(("x", "y"), "Sales")),
        ("a,b,c,d", {"coords": ("4", "B"), "weight": "1"}, Columns(("d", "b"), "a", ("c",))),
        ("a,b,w", {"coords": ("a", "w")}, Columns(("a", "w"), None, ("b",))),
        ("a,b,zone", {"group_by": "zone"}, Columns(("a", "b"))),
    ],
)
def test_columns_are_chosen_and_reported(read, header, options, columns):
    assert read(table(header), **options).columns == columns


@pytest.mark.parametrize(
    ("header", "options", "first", "geographic"),
    [
        ("lat,lon", {}, [11, 10], True),
        ("lon,lat", {}, [10, 11], True),
        ("lat,lon", {"coords": ("lat", "lon")}, [11, 10], True),
        ("lat,lon", {"coords": ("2", "1")}, [11, 10], True),
        ("lat,lon", {"metric": "planar"}, [10, 11], False),
        ("a,b", {"metric": "greatcircle", "coords": ("b", "a")}, [11, 10], True),
        ("x,y", {"metric": "greatcircle"}, [10, 11], True),
        ("x,y,lat,lon", {"metric": "greatcircle"}, [13, 12], True),
        ("x,y,lat,lon", {"metric": "planar"}, [10, 11], False),
    ],
)
def test_on_the_sphere_the_longitude_comes_first(read, header, options, first, geographic):
    demand = read(table(header), **options)
    assert (demand.points[0].tolist(), demand.geographic) == (first, geographic)


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("x,y,lat,lon", {}, "choose with --coords or --metric"),
        ("from_lat,from_lon,to_lat,to_lon", {}, "could be 'from_lon' or 'to_lon'; choose with --coords"),
        ("lat,east", {}, "not its partner"),
        ("x,y,x", {}, "the coordinate x could be"),
        ("x1,x2,x4", {}, "are not all of x1, x2"),
        ("x,y,weight,demand", {}, "could be 'weight' or 'demand'; choose with --weight"),
        ("x,y,sales", {"weight": "sale"}, "did you mean 'sales'?"),
        ("x,y", {"coords": ("1", "3")}, "no column 3"),
        ("x,y", {"coords": ("x", "x")}, "the same column twice"),
        ("lat,lon,h", {"coords": ("lat", "lon", "h")}, "--metric planar"),
        ("1,2", {"weight": "w"}, "has no header"),
    ],
)
def test_what_is_ambiguous_names_the_flag(refusal, header, options, message):
    assert message in refusal(table(header), **options)


def test_a_counting_column_is_never_a_coordinate_in_silence(read):
    rows = "1,5,6\n2,7,8\n3,9,1\n4,2,3\n"
    named, bare = read("shop,a,b\n" + rows), read(rows)
    assert named.columns.coordinates == ("a", "b") and "is an id" in named.notes[0]
    assert bare.points.shape == (4, 3) and "give --coords 2,3" in bare.warnings[0]


def test_guessed_coordinates_are_noted_unless_they_are_a_pair(read):
    assert "taking a, b, sales as 3 coordinates" in read(table("a,b,sales")).notes[0]
    assert "the points lie on a line" in read("a,b\n1,\n2,\n").notes[0]


def test_the_label_is_the_column_that_names_points(read):
    content = "region,id,City,x,y\nN,7,Lugo,1,2\nN,8,Vigo,3,4\n"
    assert read(content).names == ("Lugo", "Vigo")
    assert read(content, label="id").names == ("7", "8")


def test_groups_keep_their_order_and_doubtful_spellings_are_noted(saved):
    path = saved("zone,x\nSé,1\nNorth,2\n Se\u0301 ,3\nnorth,4\n,5\n")
    file = read_points(path, ReadOptions(group_by="ZONE"))
    assert {name: rows.tolist() for name, rows in file.groups.items()} == {
        "Sé": [0, 2],
        "North": [1],
        "north": [3],
        "": [4],
    }
    assert "'North' and 'north' are spelt differently" in file.demand.notes[0]
