import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest

import omloc as package
from omloc.cli import COMMANDS, main, terminal
from omloc.cli.progress import StatusLine
from omloc.model.budget import Progress
from omloc.reading.spec_keys import SPEC_KEYS

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/cli.md").read_text(encoding="utf-8")
EXAMPLES = [
    line for block in re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL) for line in block.splitlines()
]


def test_evaluate_sets_a_site_beside_the_optimum(omloc):
    line = "evaluate line.csv --at 0 --method direct"
    data = json.loads(omloc(line + " --format json").stdout)
    assert (data["objective"], data["excess"], data["excess_percent"]) == pytest.approx((22, 12, 120))
    assert "12 (120 %) worse than the optimum" in omloc(line).stdout
    assert "(49880 %) worse" in omloc("evaluate line.csv --at 1004 --method direct").stdout
    assert omloc(line + " --format csv").stdout.splitlines()[1].startswith("0.0,22.0,true,")
    assert "--at 1,2" in omloc("evaluate line.csv", exit_code=2).stderr


def test_relax_reports_sizes_and_exports(omloc):
    line = "relax square.csv --formulation paper --order 2"
    data = json.loads(omloc(line + " --format json --export model.dat-s").stdout)
    assert (data["rows"], data["value"]) == (14 + 5 * 20, None)
    assert Path("model.dat-s").stat().st_size > 0
    assert re.search(r"#Rows +114\n", omloc(line).stdout)
    assert omloc(line + " --format csv").stdout.splitlines()[1].startswith("paper,2,114,")
    assert "must end in" in omloc(line + " --export model.lp", exit_code=2).stderr


def test_generate_writes_the_seed_s_points(omloc):
    points = np.random.default_rng(1).random((4, 3))
    header, *lines = omloc("generate --n 4 --dim 3 --seed 1").stdout.splitlines()
    omloc("generate --n 4 --dim 3 --seed 1 -o points.npy")
    assert header == "x,y,z" and np.array_equal(np.loadtxt(lines, delimiter=","), points)
    assert np.array_equal(np.load("points.npy"), points)
    assert "n must be a whole number" in omloc("generate --n 0", exit_code=2).stderr


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_each_help_has_an_example(omloc, name):
    assert re.search(r"Examples?:\n.*omloc ", omloc(f"{name} --help").stdout)


def test_version(omloc):
    assert omloc("--version").stdout == f"omloc {package.__version__}\n"


def test_completion_offers_values(omloc, monkeypatch):
    assert "_OMLOC_COMPLETE" in omloc("completion zsh").stdout
    monkeypatch.setenv("_OMLOC_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", "omloc solve --problem ce")
    monkeypatch.setenv("COMP_CWORD", "3")
    assert omloc("").stdout.split() == ["plain,center", "plain,centdian", "plain,centroid"]


def test_colour_needs_a_terminal_and_obeys_no_color(monkeypatch):
    class Terminal:
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert terminal.has_colour(Terminal())
    monkeypatch.setenv("NO_COLOR", "1")
    assert not terminal.has_colour(Terminal())


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", {"numpy", "rich"}),
        ("solve --help", {"numpy", "rich"}),
        ("solve square.csv", {"yaml", "openpyxl", "matplotlib", "pandas", "rich", "numba"}),
    ],
)
def test_nothing_heavy_is_imported_without_need(line, unwanted):
    script = "import sys; from omloc.cli import main; main(standalone_mode=False); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, *line.split()], capture_output=True, text=True, check=True
    )
    assert not unwanted & set(run.stdout.splitlines()[-1].split())


def test_a_closed_pipe_ends_quietly():
    command = [sys.executable, "-m", "omloc", "generate", "--n", "100000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"x,y"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_manual_s_examples_run(omloc, folder, example):
    words = [str(ROOT / word) if word.startswith("instances/") else word for word in shlex.split(example)]
    before = set(folder.iterdir())
    assert omloc(shlex.join(words[1:])).stdout or set(folder.iterdir()) > before


def test_the_manual_has_every_flag_and_key():
    solve = main.get_command(click.Context(main), "solve")
    flags = [name for option in solve.params if isinstance(option, click.Option) for name in option.opts]
    assert [name for name in flags if f"`{name}`" not in MANUAL] == []
    keys = [key.rstrip("_") for key in SPEC_KEYS]
    reference = (ROOT / "docs/spec.md").read_text(encoding="utf-8")
    assert [key for key in keys if f"`{key.replace('_', '-')}`" not in reference] == []


def test_the_status_line_names_the_group_stage_and_gap():
    line = StatusLine(subject="1/2 \x1b[2J")
    line(Progress("branch and bound", 1200, 0.00123))
    assert str(line) == "1/2 \\x1b[2J: branch and bound, step 1,200, gap 1.2e-03"
