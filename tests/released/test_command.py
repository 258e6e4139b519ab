"""A script written against the released command keeps working."""

import json
import re

import pytest
import yaml

from tests.released import observe
from tests.released.compare import assert_kept, assert_same_answer
from tests.released.observe import ROOT, pinned
from tests.released.record import furnish


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_flags():
    assert_kept(pinned("flags"), observe.flags())


def _cells(names, row):
    numeral = re.compile(r"-?\d[\d.]*(e[-+]?\d+)?")
    return {
        name: float(cell) if numeral.fullmatch(cell) else cell for name, cell in zip(names, row, strict=True)
    }


def _answer(fields):
    """Without the relaxation's figures, which CSV and GeoJSON list between these two."""
    names = list(fields)
    if "weight_column" not in names:
        return fields
    figures = names[names.index("seconds") : names.index("weight_column")]
    return {name: value for name, value in fields.items() if name not in figures}


@pytest.mark.parametrize("line", observe.LINES)
def test_exit_codes_fields_and_columns(line):
    furnish()
    old, new = pinned("lines")[line], observe.run(line)
    assert new["exit"] == old["exit"]
    if old["text"].startswith("{"):
        was, now = json.loads(old["text"]), json.loads(new["text"])
        assert_kept(was, now, values=False)
        for feature, other in zip(was.get("features", ()), now.get("features", ()), strict=True):
            assert_kept(feature, other, values=False)
            feature["properties"] = _answer(feature["properties"])
        if was.get("status") == "bounded":
            was = {key: was[key] for key in ("status", "problem")}
        assert_kept(was, now)
    elif old["text"]:
        (names, *was), (today, *now) = observe.rows(old["text"]), observe.rows(new["text"])
        assert today[: len(names)] == names, "`cut` counts columns, so new ones go last"
        assert_kept([_answer(_cells(names, row)) for row in was], [_cells(today, row) for row in now])


def test_the_papers_relaxation_keeps_its_sizes():
    furnish()
    line = next(line for line in observe.LINES if line.startswith("relax"))
    was, now = json.loads(pinned("lines")[line]["text"]), json.loads(observe.run(line)["text"])
    for name in ("rows", "cols", "blocks", "nonzero_percent"):
        assert now[name] == was[name]


def test_released_specs_that_have_since_been_edited(tmp_path):
    """tests/cli/test_manual.py checks the others, as it solves them anyway."""
    for name, old in pinned("specs").items():
        if not observe.is_unedited(name, old):
            spec = yaml.load(old["text"], yaml.BaseLoader)
            if isinstance(spec.get("points"), str):
                spec["points"] = str(ROOT / "configs/specs" / spec["points"])
            (tmp_path / name).write_text(yaml.dump(spec), encoding="utf-8")
            data = json.loads(observe.run(f"solve {name} --format json")["text"])
            for was, now in zip(old["results"], data.get("groups", [data]), strict=True):
                assert_same_answer(name, was, now)
