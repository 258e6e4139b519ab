"""`python -m tests.sweep`: prints each failure and a tally, and exits with 1 on any fault."""

import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial

import click

from tests.sweep import trial
from tests.sweep.kinds import KINDS


@click.command(context_settings={"show_default": True})
@click.option("--count", default=10_000, type=click.IntRange(1), help="How many cases.")
@click.option("--seed", default=0)
@click.option(
    "--kind", "kinds", multiple=True, type=click.Choice(list(KINDS)), help="Only these. Repeatable."
)
@click.option("--case", type=click.IntRange(0), help="Only the case of this number, of one --kind.")
@click.option("--jobs", default=1, type=click.IntRange(1), help="Processes.")
@click.option(
    "--time-limit",
    default=trial.TIME_LIMIT,
    type=click.FloatRange(0, min_open=True),
    help="Seconds for a direct solve. A case that reaches it may end otherwise on another run.",
)
def main(count, seed, kinds, case, jobs, time_limit):
    """Compare omloc's answers to random problems with an exact oracle."""
    if case is not None and len(kinds) != 1:
        raise click.UsageError("--case needs one --kind, since each kind numbers its own cases")
    cases = list(trial.schedule(count, kinds)) if case is None else [(kinds[0], case)]
    trials = []
    with ProcessPoolExecutor(jobs) if jobs > 1 else nullcontext() as pool:
        each = partial(pool.map, chunksize=10) if pool else map
        try:
            for done in each(partial(trial.run, seed, time_limit=time_limit), *zip(*cases, strict=True)):
                trials.append(done)
                if done.faults or case is not None:
                    click.echo(trial.describe(seed, done) + "\n")
                if sys.stderr.isatty():
                    click.echo(f"{len(trials)} of {len(cases)}\r", nl=False, err=True)
        except KeyboardInterrupt:
            click.echo(f"Interrupted after {len(trials)} of {len(cases)} cases.")
            if pool:
                pool.shutdown(cancel_futures=True)
    if trials:
        click.echo(trial.tally(trials))
    sys.exit(len(trials) < len(cases) or any(done.faults for done in trials))


if __name__ == "__main__":
    main()
