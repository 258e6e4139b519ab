"""`omloc fit`."""

from typing import Any

import click

from omloc.cli import flags
from omloc.reading.spec_keys import FIT_KEYS


@flags.command("fit", FIT_KEYS)
@click.pass_context
def command(context: click.Context, **given: Any) -> None:
    """Fit a circle or a sphere to the points in FILE, and prove that no other centre is better.

    FILE is read as by solve: - is standard input, and a .yaml file is a spec. Points in space that lie
    nearly in one plane get a circle. Exit codes: 0 fitted, 2 bad input or a line or plane fits as well,
    4 stopped early.

    \b
    Examples:
      omloc fit probe.txt --plot roundness.png
      omloc fit arc.csv --criterion least-squares --format json
      omloc fit bores.csv --group-by feature --assignments deviations.csv
    """
    from omloc.cli.request import prepare
    from omloc.reading.fit_input import load_fit_inputs

    request = prepare(given, flags.FORMATS, keys=FIT_KEYS, load=load_fit_inputs)
    # The engines are imported last, so that bad input is refused without waiting for them.
    from omloc.cli.fit_run import fit_and_deliver

    context.exit(fit_and_deliver(request))
