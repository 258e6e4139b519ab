"""What a program can see of omloc, as plain data. `record` stores it, and the tests look again."""

import csv
import dataclasses
import inspect
import io
import json
import shlex
from importlib import import_module
from pathlib import Path

import click
from click.testing import CliRunner

import omloc
from omloc.batch import read_batch, run_batch, summarise
from omloc.cli import main

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
POINTS = [[0, 0], [6, 0], [6, 8], [0, 8], [3, 5]]
FILES = {
    "sites.csv": "name,zone,x,y,weight\nA,n,0,0,1\nB,n,6,0,2\nC,n,6,8,1\nD,s,0,8,3\nE,s,3,5,1\nF,s,1,2,2\n",
    "towns.csv": "name,lat,lon\nA,40,-3\nB,41,2\nC,37,-6\nD,43,-8\n",
    "odd.txt": "junk\n0,5|0|7\n6|0,5|7\n6|8|7\n",
    "job.yaml": "points: sites.csv\nproblem: center\nmethod: direct\nformat: json\n",
}
_MODULES = ("omloc", "omloc.batch")
_DIRECT = "sites.csv --method direct"
_RELAXED = "sites.csv --problem center --solver clarabel"
LINES = [
    *(
        f"{command} --format {form}"
        for command in (
            f"solve {_RELAXED}",
            f"solve {_DIRECT} --problem range",
            f"solve {_DIRECT} --problem huff",
            f"solve {_DIRECT} --group-by zone",
            "solve towns.csv",
            f"evaluate {_DIRECT} --at 1,1",
        )
        for form in ("json", "csv", "geojson")
    ),
    "solve job.yaml",
    "solve --spec job.yaml --weight none",
    "solve odd.txt --delimiter pipe --decimal comma --encoding cp1251 --skip 1 --no-header --coords 1,2"
    " --method direct --format json",
    f"solve {_DIRECT} --label name --assignments rows.csv",
    f"solve {_DIRECT} --group-by zone --assignments rows.csv",
    "solve towns.csv --assignments rows.csv",
    "relax sites.csv --formulation paper --order 2 --format json",
    "generate --n 3 --dim 3 --seed 1",
    "report stored --format csv",
    "batch stored/grid.yaml -o stored --skip-failed",
    # One line for each other way to end.
    "solve sites.csv --problem range --method sdp --order 1 --solver clarabel --format json",
    f"solve {_DIRECT} --bounds 0:1,0:1 --constraint 'x1 >= 2' --format json",
    f"solve {_DIRECT} --problem range --time-limit 1e-9",
    f"solve {_DIRECT} --problem kcentrum --k 99",
    "solve missing.csv",
    "solve sites.csv --no-such-flag",
    "batch failing.yaml -o failed --jobs 1",
]
FILES["failing.yaml"] = "function: x1^6 - x1\nbounds: -1:1\norder: 1\nsolver: clarabel\n"

_GENERAL = {"points": None, "bounds": [[-1, 2], [-1, 2]]}
CALLS = {
    "weights": {"weights": [1, 1, 1, 9, 1]},
    "weight": {"weight": [1, 1, 9, 1, 1]},
    "k": {"problem": "kcentrum", "k": 2},
    "k as a share": {"problem": "kcentrum", "k": "0.5n"},
    "k1, k2": {"problem": "trimmed", "k1": 1, "k2": "40%"},
    "alpha": {"problem": "centdian", "alpha": 0.25},
    **{name: {"problem": "ordered", name: [5, 3, 2, 1, 0]} for name in ("lambda_", "lambdas", "lambda")},
    "attraction, decay": {"problem": "huff", "attraction": 9, "decay": 3},
    "function": {"function": "w*u^2/(40 + u^2)"},
    "functions": {**_GENERAL, "functions": ["(x1 - 1)^2 + 1", "x2^2 + x1"], "lambda_": [2, 1]},
    "dimension": {**_GENERAL, "problem": "general", "function": "x1 + x2^2 + 3", "dimension": 2},
    **{f"norm {norm}": {"norm": norm} for norm in (1, "3/2", 1.4, "inf")},
    "metric": {"metric": "greatcircle"},
    "bounds": {"bounds": [[4, 5], [None, 1]]},
    "bounds as text": {"bounds": "4:5,-inf:2"},
    **{name: {name: ["x1 + x2 <= 3", "x2 == 1"]} for name in ("constraint", "constraints")},
    **{name: {name: {"center": [0, 0], "radius": 1}} for name in ("ball", "balls")},
    **{name: {name: [{"normal": [1, 2], "offset": 3}]} for name in ("halfspace", "halfspaces")},
    "forbidden": {"forbidden": {"center": [3, 5], "radius": 2}},
    "limits": {"tol": 1e-9, "time_limit": 60, "threads": 1, "progress": lambda progress: None},
    "dashes and capitals": {"Time-Limit": 60, "PROBLEM": "Center", "k": None},
    "presolve": {"method": "auto", "solver": "clarabel", "presolve": False},
    "no_presolve": {"method": "sdp", "solver": "clarabel", "no_presolve": True, "tol": 1e-6},
    "formulation, order": {"method": "auto", "solver": "clarabel", "formulation": "paper", "order": 2},
}


def pinned(name):
    return json.loads((HERE / "stored" / f"{name}.json").read_text(encoding="utf-8"))


def call(name):
    result = omloc.solve(**{"points": POINTS, "method": "direct", **CALLS[name]})
    seen = {key: getattr(result, key) for key in ("problem", "objective", "norm", "metric", "parameters")}
    if relaxation := result.relaxation:
        seen["relaxation"] = [relaxation.formulation, relaxation.solver, relaxation.presolved]
    return json.loads(json.dumps(seen | {"status": result.status, "region": result.region}))


def names():
    return {module: sorted(import_module(module).__all__) for module in _MODULES}


def signatures():
    """Of each public function: its parameters in order, as [name, kind, default]."""
    found = {}
    for module, public in names().items():
        for name in public:
            if inspect.isfunction(function := getattr(import_module(module), name)):
                found[f"{module}.{name}"] = _parameters(function)
    return found


def _parameters(function):
    def default(value):
        return (
            "required" if value is inspect.Parameter.empty else "callable" if callable(value) else repr(value)
        )

    return [
        [p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()
    ]


def classes():
    """Of each class that a caller is handed, by the way to reach it: its fields and other attributes."""
    steps = []
    result = omloc.solve(POINTS, problem="range", method="direct", progress=steps.append)
    batch = read_batch(HERE / "batch")
    entry, record = batch.jobs[0]
    table = summarise(batch)[0]
    with_columns = omloc.Result.from_dict(json.loads(pinned("lines")[LINES[0]]["text"]))
    handed = {
        "Result": omloc.Result,
        "Evaluation": omloc.Evaluation,
        "RelaxationReport": omloc.RelaxationReport,
        "result.search": type(result.search),
        "result.columns": type(with_columns.columns),
        "progress": type(steps[0]),
        "tally": type(run_batch(HERE / "batch/grid.yaml", HERE / "batch", dry_run=True)),
        "batch": type(batch),
        "entry": type(entry),
        "entry.series": type(entry.series),
        "record": type(record),
        "record.outcome": type(record.outcome),
        "table": type(table),
        "row": type(table.rows[0]),
    }
    return {
        name: {
            "parameters": _parameters(kind),
            "attributes": sorted(
                {name for name in dir(kind) if name[0] != "_"} | {f.name for f in dataclasses.fields(kind)}
            ),
        }
        for name, kind in handed.items()
    }


def flags():
    """Of each command: what each of its flags takes."""
    context = click.Context(main, **main.context_settings)
    commands = {name: main.get_command(context, name) for name in main.list_commands(context)}
    found = {}
    for name, command in {"omloc": main, **commands}.items():
        found[name] = {}
        for option in command.get_params(context):
            if isinstance(option, click.Option):
                takes = "nothing" if option.is_flag else "values" if option.multiple else "a value"
                found[name] |= dict.fromkeys(option.opts + option.secondary_opts, takes)
    return found


def run(line):
    """The exit code and the data of a command, in a folder that holds `FILES` and the batch as `stored`."""
    ran = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    text = Path("rows.csv").read_text(encoding="utf-8") if "--assignments" in line else ran.stdout
    has_data = any(word in line for word in ("--format", "--assignments", "job.yaml", "generate"))
    return {"exit": ran.exit_code, "text": text if has_data else ""}


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def is_unedited(name, spec):
    """Whether configs/specs still has this pinned spec."""
    path = ROOT / "configs/specs" / name
    return path.exists() and path.read_text(encoding="utf-8") == spec["text"]
