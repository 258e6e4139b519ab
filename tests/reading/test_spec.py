import pytest

from omloc.model.errors import InputError
from omloc.model.settings import Settings
from omloc.reading.safe_yaml import load_yaml
from omloc.reading.solve_input import load_inputs
from omloc.reading.spec import load_spec, merged, normalised

SPEC = "# Café\nproblem: kcentrum\nk: 0.5n\ntol: 1e-6\nbounds: [1:30, 0:59]\npoints: [[1, 2], [3, 4]]\n"


@pytest.fixture
def job(saved):
    return lambda content: load_inputs(load_spec(saved(content, "spec.yaml")))


@pytest.mark.parametrize(
    "content",
    [
        SPEC,
        SPEC.encode("utf-8-sig"),
        SPEC.encode("utf-16"),
        SPEC.encode("cp1252"),
        SPEC.replace("Café", "倉庫。").encode("cp932"),
        SPEC.replace("\n", "\r\n"),
        SPEC.replace("\n", "\r"),
        SPEC.replace("\n", "  # remark\n"),
        SPEC.replace(": ", ":\u00a0"),
        SPEC.replace("problem: kcentrum", "Problem: KCentrum"),
        f"---\n{SPEC}...\n",
        f"```yaml\n{SPEC}```\n",
    ],
)
def test_a_saved_form_keeps_numbers_as_written(job, content):
    loaded = job(content)
    assert loaded.settings == Settings(problem="kcentrum", k="0.5n", tol=1e-6, bounds=["1:30", "0:59"])
    assert loaded.demand.points.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "points",
    [
        "[[1, 2], [3, 4]]\nweights: [5, 6]",
        "\n  - 1, 2\n  - 3 4\nweights: 5, 6",
        "[{x: 1, y: 2, w: 5}, {x: 3, y: 4, w: 6}]",
        "[[x, y, demand], [1, 2, 5], [3, 4, 6]]",
        "[[5, 1, 2], [6, 3, 4]]\nweight: 1",
        "|\n  x,y,w\n  1,2,5\n  3,4,6",
    ],
)
def test_inline_points(job, points):
    demand = job(f"points: {points}\n").demand
    assert (demand.points.tolist(), demand.weights.tolist()) == ([[1, 2], [3, 4]], [5, 6])


def test_paths_are_relative_to_the_spec(saved, tmp_path):
    saved("a;b;zone\n1,5;2;N\n3;4;S\n", "data.csv")
    saved("2\n1\n", "lambda.txt")
    text = (
        "points: data.csv\nproblem: ordered\nlambda: lambda.txt\ngroup-by: zone\ncoords: [b, a]\nplot: p.png"
    )
    options = load_spec(saved(text, "spec.yaml"))
    loaded = load_inputs(options)
    assert options["plot"] == tmp_path / "p.png"
    assert loaded.settings.lambda_ == [2, 1] and list(loaded.groups) == ["N", "S"]
    assert loaded.demand.points.tolist() == [[2, 1.5], [4, 3]]


def test_each_group_gets_its_own_attractions(job):
    loaded = job(
        "points: [[g, x], [a, 1], [b, 2], [a, 3]]\ngroup_by: g\nproblem: huff\nattraction: [7, 8, 9]"
    )
    assert [(name, settings.attraction) for name, _, settings in loaded.parts()] == [
        ("a", ["7", "9"]),
        ("b", ["8"]),
    ]


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 8)}]\n" for i in range(1, 12)
)
TOWER = "a0: &a0 [x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}]\n" for i in range(1, 30))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("k: 1\nproblme: center", "spec.yaml, line 2: unknown key 'problme'; did you mean 'problem'?"),
        ("groupby: a", "did you mean 'group-by'?"),
        ("k: 1\nproblem: centre", "line 2: unknown problem 'centre'; did you mean 'center'?"),
        ("tol: -1", "line 1: tol must be positive"),
        ("k: 1\nk: 2", "line 2: the key 'k' is given twice"),
        ("time-limit: 1\ntime_limit: 2", "line 2: the option 'time_limit' is given twice"),
        ("problem:\n", "line 1: problem has no value"),
        ("weight: [1, 2]", "a list of numbers goes under weights"),
        ("points: {x: 1}", "points must be a file's path or a list of rows"),
        ("points: [[1, 2], [3]]", "point 2: 1 cell, but the table has 2"),
        ("points: [[1, 2], [3, .nan]]", "point 2: '.nan' in column 2"),
        ("points: [1, 2]\nweights: [1]", "2 points but 1 weights"),
        ("points: absent.csv", "cannot read"),
        ("lambda: absent.txt", "cannot read"),
        ("weight: w", "weight needs points"),
        ("", "is empty"),
        ("- 1", "must hold lines of the form 'key: value'"),
        ("ball:\n\tradius: 1", "line 2: not valid YAML"),
        ("k: 1\n---\nk: 2", "line 2: a second document"),
        ("k: !!python/name:os.getcwd ''", "is not allowed"),
        ("k: &a [*a]", "has no finished anchor"),
        ("k: " + "[" * 100 + "]" * 100, "nested deeper than the limit of 20"),
        (TOWER, "nested deeper than the limit of 20"),
        (BOMB, "more than the limit of 1,000,000 values"),
        ("#" * 9_000_000, "larger than the limit of 8 MiB"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_spec_is_refused(job, content, message):
    with pytest.raises(InputError) as caught:
        job(content)
    assert message in str(caught.value)


def test_aliases_merges_and_null(saved):
    section = load_yaml(saved("a: &a {p: 1, q: no}\nb: {p: 2, <<: *a}\nc: null\nd: 'null'"))
    assert section == {"a": {"p": "1", "q": "no"}, "b": {"p": "2", "q": "no"}, "c": None, "d": "null"}


@pytest.mark.parametrize(
    ("spec", "flags", "result"),
    [
        ({"time-limit": "5", "k": "2"}, {"time_limit": "9", "k": None}, {"time_limit": "9", "k": "2"}),
        ({"no-presolve": "true"}, {"presolve": True}, {"presolve": True}),
        ({"problem": "kcentrum", "k": "2"}, {"problem": "center"}, {"problem": "center"}),
        ({"order": "2"}, {"method": "direct"}, {"method": "direct"}),
        ({"weights": ["1"]}, {"weight": "w"}, {"weight": "w"}),
    ],
)
def test_a_flag_overrides_the_spec_and_what_hung_on_it(spec, flags, result):
    assert merged(normalised(spec), normalised(flags)) == result
