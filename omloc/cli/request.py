"""From a command's flags and spec to its inputs, with everything checked that can be before a solve."""

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omloc.cli.destination import Destination, check_csv, check_targets
from omloc.cli.progress import status_line
from omloc.cli.terminal import tell
from omloc.model.errors import InputError
from omloc.model.option import Option
from omloc.reading.solve_input import Inputs, input_files, load_inputs
from omloc.reading.source import STDIN
from omloc.reading.spec import Options, load_spec, merged, normalised
from omloc.reading.spec_keys import SPEC_KEYS

_SPEC_SUFFIXES = (".yaml", ".yml")


@dataclass(frozen=True, eq=False)
class Request:
    inputs: Inputs
    destination: Destination
    plot: Path | None
    assignments: Path | None
    options: Options


def prepare(
    flags: Mapping[str, Any],
    formats: Sequence[str],
    ignored: Collection[str] = (),
    export: Path | None = None,
    keys: Mapping[str, Option] = SPEC_KEYS,
    load: Callable[[Options], Inputs] | None = None,
    at: str | None = None,
) -> Request:
    """`ignored` names the keys of a spec that this command has no use for."""
    options, spec = _options(flags, ignored, keys)
    destination = Destination.choose(options.get("output"), options.get("format"), formats)
    plot, assignments = (_path(options, key) for key in ("plot", "assignments"))
    if plot is not None:
        from omloc.writing.plot import check_plot

        check_plot(plot)
    check_csv(assignments, f"assignments are written as CSV, so {assignments} should end in .csv")
    files = input_files(options) + ([Path(spec)] if spec else [])
    check_targets([destination.path, plot, assignments, export], files)
    with status_line("reading"):
        inputs = load(options) if load else load_inputs(options, at=at)
    if inputs.demand is None and assignments is not None:
        raise InputError("assignments need demand points, and there are none")
    if destination.format == "geojson" and (
        inputs.demand is None or inputs.demand.points.shape[1] not in (2, 3)
    ):
        raise InputError("format geojson needs demand points with two or three coordinates")
    if inputs.demand is not None:
        # Said at once, so that nobody waits for the answer to the wrong question.
        for kind, remarks in (("note", inputs.demand.notes), ("warning", inputs.demand.warnings)):
            for text in dict.fromkeys(remarks):
                tell(kind, text)
    return Request(inputs, destination, plot, assignments, options)


def _options(
    flags: Mapping[str, Any], ignored: Collection[str], keys: Mapping[str, Option]
) -> tuple[Options, str | None]:
    # A repeatable flag comes as a tuple, which is empty if it was not given.
    given = {key: value for key, value in flags.items() if value != ()}
    file, spec = given.pop("file"), given.pop("spec")
    if file is not None and file.lower().endswith(_SPEC_SUFFIXES):
        if spec is not None:
            raise InputError(f"{file} and {spec} are both specs; give one")
        file, spec = None, file
    loaded = {} if spec is None else load_spec(spec, keys)
    base = {key: value for key, value in loaded.items() if key not in ignored}
    points = {} if file is None else {"points": file if file == STDIN else Path(file)}
    options = merged(base, normalised(given, keys=keys) | points)
    problem = str(options.get("problem", "general" if "function" in options else "")).strip().lower()
    if "points" not in options and problem != "general":
        if spec is not None or sys.stdin is None or sys.stdin.isatty():
            raise InputError("no points are given: name a file, - for standard input, or points in a spec")
        options["points"] = STDIN
    return options, spec


def _path(options: Options, key: str) -> Path | None:
    if options.get(key) == STDIN:
        raise InputError(f"--{key} needs a file; standard output carries the result")
    return options.get(key)
