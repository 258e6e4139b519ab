"""A program written against the released functions and classes keeps working."""

import json

import pytest

import omloc
from tests.released import observe
from tests.released.compare import assert_kept
from tests.released.observe import POINTS, pinned


def assert_callable_as_before(name, old, new):
    """Positional parameters keep their places, all keep their defaults, and new ones are optional."""
    positional = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
    assert [parameter[:2] for parameter in new[: len(positional)]] == [p[:2] for p in positional], name
    today = {parameter: (kind, default) for parameter, kind, default in new}
    for parameter, kind, default in old:
        if kind == "VAR_KEYWORD":
            assert kind in [entry[1] for entry in new], name
        else:
            assert parameter in today and default in ("required", today[parameter][1]), (name, parameter)
    known = {parameter[0] for parameter in old}
    demanded = {p for p, (kind, default) in today.items() if default == "required" and "VAR" not in kind}
    assert demanded <= known, name


def test_public_names():
    today = observe.names()
    for module, names in pinned("names").items():
        assert set(names) <= set(today[module])
    assert isinstance(omloc.__version__, str)


def test_signatures():
    today = observe.signatures()
    for name, old in pinned("signatures").items():
        assert_callable_as_before(name, old, today[name])


def test_classes_keep_their_fields_in_order():
    today = observe.classes()
    for name, old in pinned("classes").items():
        assert_callable_as_before(name, old["parameters"], today[name]["parameters"])
        assert set(old["attributes"]) <= set(today[name]["attributes"]), name


def test_statuses():
    for name, code in {"optimal": 0, "bounded": 0, "limit": 4, "infeasible": 3}.items():
        status = omloc.Status[name.upper()]
        assert (status, str(status), status.exit_code) == (name, name, code)


def test_the_error_keeps_the_path_that_tracebacks_show():
    from omloc.model.errors import InputError

    assert InputError is omloc.InputError and issubclass(InputError, ValueError)
    with pytest.raises(InputError):
        omloc.solve(POINTS, problem="kcentrum", k=9)


@pytest.mark.parametrize("name", observe.CALLS)
def test_keywords_keep_their_meaning(name):
    old, new = pinned("calls")[name], observe.call(name)
    assert_kept(old, new)
    assert new.get("relaxation") == old.get("relaxation")
    assert new["objective"] == pytest.approx(old["objective"], rel=2 * observe.CALLS[name].get("tol", 1e-8))


def test_relax_and_evaluate_take_the_same_keywords():
    options = {"weight": [1, 2, 1, 1, 1], "problem": "ordered", "lambdas": [1, 0, 0, 0, 0]}
    options |= {"constraints": ["x1 >= 1"], "no_presolve": True}
    site = omloc.evaluate(POINTS, at=(0, 0), method="direct", **options)
    assert (site.at, site.feasible, site.objective) == ((0, 0), False, pytest.approx(12))
    assert omloc.relax(POINTS, **options).presolved is False
    sizes = omloc.relax(POINTS, formulation="paper", order=2)
    assert (sizes.formulation, sizes.order, sizes.rows, sizes.value) == ("paper", 2, 114, None)


def assert_whole(stored, opened):
    if isinstance(stored, dict):
        for key, entry in stored.items():
            assert_whole(entry, opened[key])
    else:
        assert opened == stored


def test_stored_results_open_whole():
    results = [result for spec in pinned("specs").values() for result in spec["results"]]
    printed = [seen["text"] for line, seen in pinned("lines").items() if line.startswith("solve")]
    results += [data for text in printed if text[:1] == "{" and "status" in (data := json.loads(text))]
    assert {result["status"] for result in results} >= {"optimal", "bounded", "infeasible"}
    for stored in results:
        stored.pop("group", None)
        assert_whole(stored, omloc.Result.from_dict(stored).to_dict())
