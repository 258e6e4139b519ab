import re
from collections import Counter
from pathlib import Path

import pytest

from omloc import InputError
from omloc.batch.config import load_config
from omloc.batch.jobs import Instances, plan_jobs

CONFIGS = Path(__file__).parents[2] / "configs"
TRIANGLE = "x,y\n0,0\n4,0\n0,3\n"


def planned(text, name="grid.yaml"):
    Path(name).write_text(text)
    return plan_jobs(load_config(name))[0]


def series(text):
    return [str(job.entry.series) for job in planned(text)]


def keys(text):
    return [job.key for job in planned(text)]


def test_lists_and_ranges_multiply():
    jobs = planned("n: [5, 10..30 by 10]\nseeds: 1..3\nnorm: [1, inf]")
    expected = {(n, seed, norm) for n in (5, 10, 20, 30) for seed in (1, 2, 3) for norm in ("1", "inf")}
    assert len(jobs) == 24
    assert {(job.entry.n, job.entry.seed, job.settings.norm) for job in jobs} == expected


def test_a_parameter_multiplies_only_its_own_problem():
    assert series("n: 9\nproblem: [weber, KCentrum, centdian]\nk: [2, 0.5n]\nalpha: 0.1") == [
        "weber in R^2",
        "kcentrum k=2 in R^2",
        "kcentrum k=0.5n in R^2",
        "centdian alpha=0.1 in R^2",
    ]


def test_method_direct_takes_no_orders():
    assert [job.settings.order for job in planned("n: 9\nmethod: [direct, sdp]\norder: 1..2")] == [None, 1, 2]


def test_named_entries_keep_their_options_together():
    text = """
    n: 10
    problem: [{name: trimmed, k1: 1, k2: 1}, {name: trimmed, k1: 2, k2: 2}]
    variants: [{name: bare, no-presolve: true}, usual]
    """
    assert series(text) == [
        "trimmed k1=1 k2=1 in R^2: bare (presolve=false)",
        "trimmed k1=2 k2=2 in R^2: bare (presolve=false)",
        "trimmed k1=1 k2=1 in R^2: usual",
        "trimmed k1=2 k2=2 in R^2: usual",
    ]


def test_grids_override_the_defaults_and_repeat_no_job():
    Path("a.csv").write_text(TRIANGLE)
    jobs = planned("n: 5\nseed: 7\nnorm: 1\ngrids: [{}, {n: [5, 6]}, {points: a.csv, norm: null}]")
    found = [(job.entry.n, job.entry.seed, job.settings.norm) for job in jobs]
    assert found == [(5, 7, "1"), (6, 7, "1"), (3, None, None)]


def test_a_list_is_one_value_where_a_spec_takes_a_list():
    text = "points: [[0, 0], [4, 0], [0, 3]]\nproblem: ordered\nbounds: [0:1, 0:2]\nlambda: "
    assert [job.canonical["lambda"] for job in planned(text + "[3, 2, 1]")] == [[3, 2, 1]]
    several = planned(text + "{each: [[3, 2, 1], '1,0,0']}")
    assert [job.canonical["lambda"] for job in several] == [[3, 2, 1], [1, 0, 0]]


def test_patterns_and_groups_are_relative_to_the_config():
    Path("study/data").mkdir(parents=True)
    Path("study/data/b.csv").write_text("zone,x,y\nN,0,0\nS,5,5\nN,1,1\n")
    Path("study/data/a.csv").write_text("zone,x,y\nW,0,0\n")
    jobs = planned("points: data/*.csv\ngroup-by: zone", "study/grid.yaml")
    names = ["data/a.csv, group 'W'", "data/b.csv, group 'N'", "data/b.csv, group 'S'"]
    assert [job.entry.instance for job in jobs] == names
    assert Instances().demand(jobs[1]).points.tolist() == [[0, 0], [1, 1]]


def test_the_general_problem_needs_no_points():
    assert [job.entry.n for job in planned("function: {each: [x1^2, x1^4]}\nbounds: -1:1")] == [0, 0]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("problem: kcentrum\nk: 5", "Problem: KCENTRUM\nk: 50%"),
        ("norm: 1.5", "norm: 3/2"),
        ("", "problem: weber\nnorm: 2\ntol: 0.00000001\nmethod: auto\nmetric: planar\nseed: 0"),
        ("", "threads: 2\ntimeout: 5\nmemory-limit: 1GB\nvariant: renamed"),
        ("bounds: [0:1, 0:2]", "bounds: [[0, 1.0], [0, 2]]"),
        ("constraint: x1 >= 0", "constraints: [x1>=0]"),
    ],
)
def test_the_same_solve_has_one_key(one, other):
    assert keys(f"n: 10\n{one}") == keys(f"n: 10\n{other}")


def test_whatever_can_change_the_answer_changes_the_key():
    changes = ["", "seed: 1", "dim: 3", "norm: 1", "tol: 1e-6", "order: 2", "solver: auto", "time-limit: 9"]
    changes += ["presolve: no", "bounds: 0:1,0:1", "ball: {center: [0, 0], radius: 1}", "weights: [1, 1, 2]"]
    assert len({keys(f"n: 3\n{change}")[0] for change in changes}) == len(changes)


def test_a_key_follows_the_content_of_files_and_not_their_names():
    Path("a.csv").write_text(TRIANGLE)
    Path("b.txt").write_text("0 0\n4.0 0\n0 3\n")
    Path("lambda.txt").write_text("3\n2\n1\n")
    text = "points: [a.csv, b.txt]\nproblem: ordered\nlambda: lambda.txt"
    first, same = keys(text)
    Path("a.csv").write_text(TRIANGLE.replace("4", "5"))
    changed, unchanged = keys(text)
    Path("lambda.txt").write_text("3\n2\n2\n")
    assert first == same == unchanged
    assert len({first, changed, *keys(text)}) == 4


def test_a_file_that_changes_during_the_run_is_not_solved_under_its_old_key():
    Path("a.csv").write_text(TRIANGLE)
    (job,) = planned("points: a.csv")
    Path("a.csv").write_text(TRIANGLE + "1,1\n")
    with pytest.raises(InputError, match="a.csv changed while"):
        Instances().demand(job)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n: 5\nsovler: arrow", "line 2: unknown key 'sovler'; did you mean 'solver'?"),
        ("grids:\n- n: 5\n  problem: [weber, centre]", "line 3: unknown problem 'centre'; did you mean"),
        ("n: 5\nk: 2", "line 2: no job takes k, which belongs to problem kcentrum"),
        ("n: 5\ndimension: 3", "generated points take dim"),
        ("points: [[0, 1]]\nseed: 1", "no job takes seed"),
        ("n: [9, 3]\nproblem: kcentrum\nk: 4", "n=3 dim=2 seed=0: k must be between 1 and the 3 points"),
        ("problem: weber", "has no instances"),
        ("n: 5\npoints: a.csv", "points or n, not both"),
        ("points: absent.csv", "cannot read absent.csv"),
        ("points: '*.tsp'", "no file matches"),
        ("points: '-'", "standard input"),
        ("n: []", "n has no value"),
        ("n: [[1, 2]]", "takes a value or a list of values"),
        ("n: 9..5", "must run upward"),
        ("n: 5\nseeds: 10", "write seed: 1..10"),
        ("n: 5\nseed: 1\nseeds: [2]", "given twice"),
        ("n: 5\nseed: 0..999999999999", "limit of 100,000 jobs"),
        ("n: 1..1000\nseed: 1..1000", "limit of 100,000"),
        ("n: 2\nproblem: ordered\nlambda: [[1, 0], [1, 1]]", "lambda: {each: [...]}"),
        ("n: 5\nvariant: [{order: 2}]", "needs a name"),
        ("n: 5\nmemory-limit: 4000", "with its unit"),
        ("grids: [{n: 5, timeout: 3}]", "top level"),
        ("grids: {n: 5}", "list of mappings"),
        ("n: 5\nplot: a.png", "not set in a config"),
    ],
)
def test_a_bad_config_is_refused_before_anything_is_written(omloc, text, message):
    Path("grid.yaml").write_text(text)
    assert re.fullmatch(
        f"error: grid.yaml.*{re.escape(message)}.*\n", omloc("batch grid.yaml -o out", 2).stderr
    )
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("name", "rows", "seeds"), [("", 298, 10), ("-quick", 30, 2), ("-comparison", 90, 3)]
)
def test_the_shipped_configs_have_their_rows(name, rows, seeds):
    jobs = plan_jobs(load_config(CONFIGS / f"paper{name}.yaml"))[0]
    assert list(Counter((job.entry.series, job.entry.n) for job in jobs).values()) == [seeds] * rows
    assert {job.entry.series.problem for job in jobs} == {"weber", "center", "kcentrum", "range", "trimmed"}
