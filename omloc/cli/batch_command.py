"""`omloc batch`."""

import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from omloc.cli.terminal import standard_output, tell

if TYPE_CHECKING:
    from omloc.batch.stored import Record


@click.command("batch")
@click.argument("config")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder that keeps the results.")
@click.option("-j", "--jobs", metavar="N", help="How many to solve at once. Default: as fit the cores.")
@click.option("--threads", metavar="T", help="Threads for each job. Default: 1.")
@click.option("--shard", default="0/1", metavar="i/N", help="Take only part i of N, counted from 0.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
@click.option("--timeout", metavar="SECONDS", help="Kill a job that takes longer.")
@click.option("--memory-limit", metavar="SIZE", help="Kill a job that needs more, such as 4GB.")
@click.option("--cores", metavar="N", help="Use at most so many cores. Default: all that are allowed.")
@click.option("--total-memory", metavar="SIZE", help="Divide this among the jobs, if no memory limit is set.")
@click.option("--skip-failed", is_flag=True, help="Do not try again the jobs that failed before.")
@click.option("--dry-run", is_flag=True, help="Check the config and count the jobs; write nothing.")
@click.pass_context
def command(context: click.Context, config: str, output: str, **options: Any) -> None:
    """Run the jobs in the YAML file CONFIG that DIR has no result for.

    Exit codes: 0 all done, 2 bad input, 4 interrupted or a result stopped at a limit, 5 a job failed.

    \b
    Examples:
      omloc batch configs/paper-quick.yaml -o runs/quick
      omloc batch configs/paper.yaml -o runs/paper --shard 3/16 --memory-limit 8GB
    """
    from omloc.batch import run_batch
    from omloc.writing.wording import counted

    with _bar() if sys.stderr.isatty() else nullcontext(_log) as progress:
        note, warn = partial(tell, "note"), partial(tell, "warning")
        tally = run_batch(config, output, progress=progress, note=note, warn=warn, **options)
    total = sum(tally.statuses.values())
    statuses = ", ".join(f"{number:,} {status}" for status, number in sorted(tally.statuses.items()))
    work = f"{tally.due:,} to run" if options["dry_run"] else f"{tally.ran:,} run"
    if tally.warned:
        warn(
            f"{counted(tally.warned, 'job')} with warnings; see omloc report {shlex.quote(output)} --per-job"
        )
    if tally.interrupted:
        tell("warning", "interrupted; run the same command to go on")
    with standard_output() as stream:
        print(
            f"{counted(total, 'job')}: {work}, {total - tally.due:,} kept ({statuses or 'none'})", file=stream
        )
    context.exit(0 if options["dry_run"] else tally.exit_code)


def _line(record: "Record") -> str:
    from omloc.writing.wording import visible

    outcome = record.outcome
    detail = outcome.message if outcome.result is None else f"{outcome.result.seconds:.2f} s"
    warnings = "".join(f"; warning: {text}" for text in outcome.warnings)
    return visible(f"{record.entry}: {outcome.status}, {detail}{warnings}")


def _log(ran: int, due: int, record: "Record | None") -> None:
    """One line per job, for a log file."""
    if record is not None:
        with suppress(OSError):  # A log that nobody reads must not end the batch.
            click.echo(f"[{ran}/{due}] {_line(record)}", err=True)


@contextmanager
def _bar() -> Iterator[Callable[[int, int, "Record | None"], None]]:
    """A bar, with a line above it for each job that failed or has a warning."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    display = progress.Progress(*columns, console=console, transient=True, redirect_stdout=False)
    bar = display.add_task("")
    with ExitStack() as stack:

        def report(ran: int, due: int, record: "Record | None") -> None:
            display.update(bar, completed=ran, total=due)
            if record is None:
                stack.enter_context(display)
            elif record.outcome.failure or record.outcome.warnings:
                console.print(_line(record), style="red" if record.outcome.failure else "yellow")

        yield report
