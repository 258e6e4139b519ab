"""`omloc relax`."""

from pathlib import Path
from typing import Any

from omloc.cli import flags
from omloc.model.option import Option
from omloc.reading.spec_keys import OUTPUT_KEYS, SPEC_KEYS

_FORMATS = ("table", "json", "csv")
_EXPORT = Option("Output", "FILE", "Write the model: .task, .ptf, .cbf or .dat-s.", file=True)
_OPTIONS = SPEC_KEYS | {"export": _EXPORT}
_SOLVE_ONLY = ("group_by", "method", "solver", "plot", "assignments")


@flags.command("relax", _OPTIONS, _SOLVE_ONLY, _FORMATS)
def command(export: str | None, **given: Any) -> None:
    """Build the relaxation for the points in FILE and report its sizes, without solving it.

    \b
    Examples:
      omloc relax points.csv --problem center --formulation paper --order 2
      omloc relax points.csv --problem kcentrum --k 0.5n --export model.task
    """
    from omloc.cli.progress import status_line
    from omloc.cli.request import prepare
    from omloc.cli.terminal import tell
    from omloc.model.catalogue import build_problem
    from omloc.model.errors import InputError
    from omloc.writing import plain_report, records
    from omloc.writing.aligned_text import Block
    from omloc.writing.model_files import MODEL_SUFFIXES, NEGATED, write_model

    target = None if export is None else Path(export)
    if target is not None and target.suffix.lower() not in MODEL_SUFFIXES:
        raise InputError(f"the model file {export} must end in {', '.join(MODEL_SUFFIXES)}")
    request = prepare(given, _FORMATS, (*OUTPUT_KEYS, "method", "solver"), target)
    demand, destination = request.inputs.demand, request.destination
    if request.inputs.groups is not None:
        raise InputError("relax builds one relaxation for all the points, so it takes no group-by")
    from omloc.api import relax_demand

    with status_line("building the relaxation"):
        report, program = relax_demand(demand, request.inputs.settings)
        if target is not None:
            negated = build_problem(demand, request.inputs.settings)[0].objective.maximised
            write_model(program, target, negated)
    if target is not None and negated:
        tell("note", f"{export}: {NEGATED}")
    if destination.format == "json":
        destination.write(records.json_text(report.to_dict()))
    elif destination.format == "csv":
        destination.write(records.csv_text([records.relaxation_record(report)]))
    else:
        (sizes,) = plain_report.relaxation_blocks(report, maximised=False)
        columns = plain_report.column_rows(demand.columns if demand else None)
        destination.show([Block(sizes.title, [*sizes.rows, *columns])])
