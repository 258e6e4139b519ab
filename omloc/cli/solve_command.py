"""`omloc solve`."""

from typing import Any

import click

from omloc.cli import flags


@flags.command("solve")
@click.pass_context
def command(context: click.Context, **given: Any) -> None:
    """Find the best site for the points in FILE, and prove how good it is.

    FILE is CSV or other separated text, .xlsx, JSON, GeoJSON, a GIS file, TSPLIB or .npy, gzipped or not;
    - is standard input, and a .yaml file is a spec. Exit codes: 0 solved, 2 bad input, 3 infeasible,
    4 stopped early.

    \b
    Examples:
      omloc solve points.csv --problem kcentrum --k 0.5n
      omloc solve customers.xlsx --weight orders --group-by region --plot map.png
      omloc solve customers.csv --facilities 5 --existing depots.csv
      omloc solve points.csv --problem range --format json
    """
    from omloc.cli.delivery import deliver
    from omloc.cli.progress import status_line
    from omloc.cli.request import prepare
    from omloc.cli.terminal import tell
    from omloc.model.result import Status
    from omloc.writing.wording import counted

    request = prepare(given, flags.FORMATS)
    # The engines are imported last, so that bad input is refused without waiting for them.
    from omloc.cli.groups import solve_groups

    with status_line("solving") as line:
        answers, unsolved = solve_groups(request.inputs, line)
    if unsolved:
        tell("warning", f"interrupted, with {counted(unsolved, 'group')} left unsolved")
    deliver(request, answers)
    context.exit(Status.LIMIT.exit_code if unsolved else max(a.result.exit_code for a in answers))
