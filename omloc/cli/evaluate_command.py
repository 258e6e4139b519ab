"""`omloc evaluate`."""

from typing import Any

import click

from omloc.cli import flags
from omloc.model.errors import InputError
from omloc.model.option import Option
from omloc.reading.spec_keys import OUTPUT_KEYS, SPEC_KEYS

_AT = Option(
    "Problem", "X,Y", "The existing site; on the sphere, lon,lat. Several: '1,2;3,4', or --existing."
)
_SOLVE_ONLY = ("group_by", "assignments")


@flags.command("evaluate", {"at": _AT, **SPEC_KEYS}, _SOLVE_ONLY)
@click.pass_context
def command(context: click.Context, at: str | None, **given: Any) -> None:
    """Give the objective at an existing site or network, beside the optimum for the points in FILE.

    \b
    Examples:
      omloc evaluate points.csv --at 40,60 --problem center
      omloc evaluate customers.csv --existing depots.csv
      omloc evaluate customers.csv --at=-3.70,40.42 --plot map.png
    """
    from omloc.cli.delivery import deliver
    from omloc.cli.progress import status_line
    from omloc.cli.request import prepare
    from omloc.writing.answer import Answer

    if at is None and not (
        given["existing"] or given["spec"] or str(given["file"]).endswith((".yaml", ".yml"))
    ):
        raise InputError("evaluate needs the existing site, such as --at 1,2, or a network: --existing FILE")
    request = prepare(given, flags.FORMATS, ignored=OUTPUT_KEYS, at=at)
    inputs = request.inputs
    if inputs.groups is not None:
        raise InputError("evaluate compares one site with all the points, so it takes no group-by")
    from omloc.api import evaluate_demand

    with status_line("solving") as line:
        evaluation = evaluate_demand(inputs.demand, inputs.settings, at, line)
    deliver(request, [Answer(evaluation.optimum, inputs.demand, inputs.settings)], evaluation)
    context.exit(evaluation.optimum.status.exit_code)
