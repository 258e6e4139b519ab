"""Files that hold the same points in another form."""

import json

import pytest

from tests.reading.towns import POINTS, TOWNS, WEIGHTS, towns

RECORDS = [{"name": name, "lat": lat, "lon": lon, "demand": w} for name, lat, lon, w in TOWNS]
COLUMNS = {key: [record[key] for record in RECORDS] for key in RECORDS[0]}


def german(text):
    return text.replace(".", ",")


SAME_TOWNS = {
    "unnamed last column": towns("Customer,Lat,Long,Demand,", "{name},{lat},{lon},{w},{i}"),
    "unnamed, quoted": towns('"Firma";"Lat";"Lon";"Weight";""', '"{name}";{lat};{lon};{w};7'),
    "unnamed, after ids": towns("id\tlat\tlon\tw\t\t", "{i}\t{lat}\t{lon}\t{w}\t1\t2"),
    "r with spaces": towns('"w" "lat" "lon"', '"{name}" {w} {lat} {lon}'),
    "r with commas": towns('"name","lat","lon","w"', '"{i}","{name}",{lat},{lon},{w}'),
    "r without quotes": towns("lat lon demand", "{name} {lat} {lon} {w}"),
    "r with tabs": towns('"area"\t"lat"\t"lon"\t"w"', '"{name}"\t2.5\t{lat}\t{lon}\t{w}'),
    "r by its ranges": towns("area lat lon w", "{name} 605 {lat} {lon} {w}"),
    "decimal commas beside names": german(towns("name lat lon w", "{name} {lat} {lon} {w}")),
    "r with numbers": towns("name\tlat\tlon\tw", "{i}\t{name}\t{lat}\t{lon}\t{w}"),
    "glued names": towns("NAME\tINTPTLAT\tINTPTLONG\tw", "{name}\t{lat}\t{lon}\t{w}"),
    "glued, lower case": towns("londd,latdd,w,area", "{lon},{lat},{w},3.5"),
    "glued, with totals": towns("n,ptlat,ptlon,w") + "Total,243.574,-11.7201,8150\n",
    "german": german(towns("Kunde;Breite;Länge;w", "{name};{lat};{lon};{w}")),
    "german, spelt out": towns("geogr. Laenge,geogr. Breite,w", "{lon},{lat},{w}"),
    "dutch": towns("plaats;breedtegraad;lengtegraad;w", "{name};{lat};{lon};{w}"),
    "polish": towns("Długość,Szerokość,w", "{lon},{lat},{w}"),
    "russian": towns("Широта,Долгота,w", "{lat},{lon},{w}"),
    "pair": towns("name,coordinates,demand", '{name},"{lat}, {lon}",{w}'),
    "pair in brackets": towns("name;Standort;w", "{name};({lat},{lon});{w}"),
    "pair with a space": towns("name,gps,w", "{name},{lat} {lon},{w}"),
    "pair with commas": german(towns("Ort\tLage\tw", "{name}\t{lat}; {lon}\t{w}")),
    "pair as a list": towns("name|where|w", "{name}|[{lon}, {lat}]|{w}"),
    "pair, order in the name": towns("lon/lat,w", '"{lon},{lat}",{w}'),
    "pair with hemispheres": towns("pos,w", "{east}{side} {lat}N,{w}"),
    "wkt": towns("name,demand,floors,geometry", "{name},{w},2,POINT ({lon} {lat})"),
    "wkt with a height": towns("WKT;w", '"Point Z ({lon} {lat} 600)";{w}'),
    "wkt with a system": towns("geom,w", "SRID=4283;POINT({lon} {lat}),{w}"),
    "dollars": towns(row='{name},{lat},{lon},"${w:,.2f}"'),
    "euros": german(towns("name;lat;lon;demand", "{name};{lat};{lon};{w:.2f} €")),
    "francs": towns(row="{name},{lat},{lon},CHF {w}"),
    "a word": towns(row="{name},{lat},{lon},{w} pallets"),
    "degrees": towns(row="{name},{lat} deg,{lon} deg,{w}kg"),
    "hemispheres": towns(row="{name},N{lat},{east} {side},{w}"),
    "prefixed": towns("", "{name} lat={lat} lon={lon} w={w}"),
    "prefixed with colons": towns("Export", "{i}. Latitude: {lat}, Longitude: {lon}, Demand: {w}"),
    "two rows": towns("Customer,Position,,Demand\n,Lat,Lon,"),
    "two rows, names above": towns("Customer,Lat,Lon,Demand\n,north,east,pallets"),
    "two rows, repeated": towns("Customer,Lat,Lon,\nCustomer,,,Weight"),
    "under a key": json.dumps({"version": 2, "Towns": RECORDS}),
    "under two keys": json.dumps({"data": {"items": RECORDS}, "links": [{"next": None}]}),
    "columns": json.dumps(COLUMNS),
    "pandas' columns": json.dumps({key: dict(enumerate(values)) for key, values in COLUMNS.items()}),
    "pandas' split": json.dumps({"columns": list(COLUMNS), "data": TOWNS}),
    "by name": json.dumps({record["name"]: record for record in RECORDS}),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "nested": json.dumps([{"w": w, "location": {"lat": lat, "lng": lon}} for _, lat, lon, w in TOWNS]),
    "lists in records": json.dumps([{"w": w, "coordinates": [lon, lat]} for _, lat, lon, w in TOWNS]),
}


@pytest.mark.parametrize("form", SAME_TOWNS)
def test_a_form_reads_like_the_clean_file(read, form):
    demand = read(SAME_TOWNS[form])
    assert (demand.points.tolist(), demand.weights.tolist()) == (POINTS, WEIGHTS)
    assert demand.geographic and demand.warnings == ()


SQUARE = [[100, 100], [110, 100], [110, 110], [100, 110.5]]


def square(row, before="", after="", between="\n"):
    return before + between.join(row.format(x, y, i=i) for i, (x, y) in enumerate(SQUARE, 1)) + after


@pytest.mark.parametrize(
    "content",
    [
        square("{} {}", "4\n"),
        square("{},{}", "# made up\n4,\n"),
        square("{}\t{}", "2\n4\n"),
        square("{} {}", "4 3 120\n"),
        square("{} {}", "4 2\nx y\n"),
        square("{} {}", "4\nfour corners\n"),
        square("({}, {})", "[", "]", ",\n"),
        square("({},{})", between=" "),
        square("{{{}, {}}}", "pts = {", "};", ", "),
        square("[{} {}]", "[", "]", "\n "),
        square("[{}, {}]", "array([", "])", ",\n"),
        square("(np.float64({}), np.float64({}))", "[", "]", ", "),
        square("P{i} = ({}; {})").replace(".", ","),
        square("('P{i}', {}, {})", "[", "]", ", "),
        square("[{}, {}]"),
        square("X{} Y{}"),
        square("N{i} G01 X{}Y{}", "%\nO12\n", "\nEND"),
        square("x={}; y={}").replace(".", ","),
        square("P{i}: X: {}, Y: {}"),
        square("{} mm,{} mm"),
        square("{}mm;{}mm", "a;b\n"),
        square("POINT ({} {})"),
        square('P{i},"{}, {}"', "name,xy\n"),
        square("{},{},7", "store_x,store_y,floors\n"),
        square("7,{},{}", "Klasse,Rechtswert,Hochwert\n"),
        square("{},{},7", "XCOORD_UTM,YCOORD_UTM,zone\n"),
        json.dumps({"points": SQUARE}),
        json.dumps({f"P{i}": point for i, point in enumerate(SQUARE)}),
    ],
    ids=lambda content: repr(content)[:32],
)
def test_planar_forms(read, content):
    demand = read(content)
    assert demand.points.tolist() == SQUARE and not demand.geographic and demand.warnings == ()


@pytest.mark.parametrize("content", [square("{} {}", "4 2\n"), "3,1\n0.5,1.5\n2.5,0.5\n4.5,3.5\n"])
def test_a_count_as_wide_as_a_point_is_skipped_with_a_warning(solved, advice, content):
    result = solved(content)
    (warning,) = result["warnings"]
    assert result["n"] == int(content[0])
    assert solved(content, *advice(warning))["n"] == int(content[0]) + 1


def test_a_count_that_is_like_the_points_is_kept_with_a_warning(solved, advice):
    content = "4 2\n1 3\n5 5\n0 1\n2 2\n"
    result = solved(content)
    assert result["n"] == 5 and solved(content, *advice(result["warnings"][0]))["n"] == 4


def test_a_count_is_checked_in_a_large_file_too(read, refusal):
    rows = "".join(f"{i}.5 {i % 7}.25 1.5\n" for i in range(6000))
    assert len(read("6000\n" + rows).points) == len(read("6000 3 0\n" + rows).points) == 6000
    assert "states 6001 points, but 6000 follow" in refusal("6001\n" + rows)


SOLOMON = """T001

VEHICLE
NUMBER     CAPACITY
  3         100

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      30         30          0          0        900          0
    1      12         44         10         20         80         15
    2      55         61         30        100        170         15
    3      48          9         20         40        140         15
    4       7         13         15        300        380         15
"""


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (SOLOMON, ""),
        (SOLOMON[SOLOMON.index("CUST NO") :].replace("\n", "\r\n").replace("  ", "\t"), ""),
        (SOLOMON, "--skip 9 --coords 2,3 --weight 4"),
    ],
    ids=["whole", "table alone", "by flags"],
)
def test_solomon(solved, content, flags):
    result = solved(content, flags)
    assert result["objective"] == pytest.approx(2332.035134, abs=1e-6)
    assert result["location"] == pytest.approx([39.627312, 36.643077], abs=1e-5)


@pytest.mark.parametrize("name", ["urn:ogc:def:crs:EPSG::4283", "EPSG:7844", "OGC:CRS83", "+proj=longlat"])
def test_a_geographic_crs_is_on_the_globe(read, name):
    points = {"type": "MultiPoint", "coordinates": POINTS, "crs": {"properties": {"name": name}}}
    assert read(json.dumps(points)).geographic


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"type": "Point", "coordinates": [32500000, 5700000], "crs": "EPSG:4647"}),
        json.dumps({"type": "Point", "coordinates": [440000, 4474000], "crs": "WGS 84 / UTM zone 30N"}),
        "geom\nSRID=25830;POINT(44.5 47.5)\n",
        "geom\nPOINT (440000.5 4474000.5)\n",
    ],
)
def test_a_projection_is_planar(read, content):
    assert not read(content).geographic


def test_the_note_on_a_pair_gives_its_order_and_the_other_readings(solved, advice):
    content = SAME_TOWNS["pair"]
    result = solved(content)
    assert "is read as latitude, longitude" in result["notes"][0]
    swapped, planar = (solved(content, flags) for flags in advice(result["notes"][0]))
    assert swapped["metric"] == "greatcircle" and planar["metric"] == "planar"
    # Barcelona outweighs the others together, so it is the site in any reading.
    assert swapped["location"] == pytest.approx(result["location"][::-1]) == planar["location"]


def test_a_list_beside_the_points_is_a_column(read):
    assert read(json.dumps({"coords": SQUARE, "demands": [1, 2, 3, 4]})).weights.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("content", "units"),
    [
        ("X [mm],y_mm\n1,2\n", ("mm", "mm")),
        ("x,y\nin,(in)\n1,2\n", ("in", "in")),
        ("x,y\n1 ft,2 ft\n", ("ft", "ft")),
        ("Angle (deg),Radius (mm)\n1,2\n", ("deg", "mm")),
        ("x,y\n1,2\n", ("", "")),
    ],
)
def test_the_stated_units_are_kept(read, content, units):
    assert read(content).units == units
