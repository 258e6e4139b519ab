"""The specs, the README and the links in the manual are kept true by running them."""

import doctest
import json
import re
from pathlib import Path

import pytest

from omloc.model.named_problems import PROBLEMS
from tests.released.compare import assert_same_answer
from tests.released.observe import is_unedited, pinned

ROOT = Path(__file__).parents[2]
SPECS = sorted((ROOT / "configs/specs").glob("*.yaml"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_spec_ends_optimal_as_released_and_every_problem_has_one(omloc):
    seen, released = set(), pinned("specs")
    for spec in SPECS:
        data = json.loads(omloc(f"solve '{spec}' --format json").stdout)
        for result in data.get("groups", [data]):
            assert result["status"] == "optimal", spec.name
            seen.add(result["problem"])
        if spec.name in released and is_unedited(spec.name, released[spec.name]):
            for old, new in zip(released[spec.name]["results"], data.get("groups", [data]), strict=True):
                assert_same_answer(spec.name, old, new)
    assert seen == set(PROBLEMS)


def test_the_readme_shows_real_output(omloc):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    command, shown = re.search(r"\$ omloc (solve [^\n]*)\n(.*?)```", text, re.DOTALL).groups()
    printed = omloc(command.replace("instances/", f"'{ROOT}'/instances/")).stdout
    steady = [
        re.sub(r" \(gap .*", "", line)
        for line in shown.splitlines()
        if line.split()[:1] not in (["Time"], ["..."])
    ]
    assert len(steady) > 5 and [line for line in steady if line not in printed] == []


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_python_examples_run(page):
    text = page.read_text(encoding="utf-8").replace("```", "")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]
