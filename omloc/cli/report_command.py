"""`omloc report`."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from omloc.cli.terminal import tell

if TYPE_CHECKING:
    from omloc.batch.folder import Batch

_FORMATS = ("table", "csv", "markdown", "latex")
_MOST_SHOWN = 10


@click.command("report")
@click.argument("folder", metavar="DIR")
@click.option("--format", "form", metavar="NAME", help="table (default), csv, markdown or latex.")
@click.option("-o", "--output", metavar="FILE", help="Write here; .txt, .csv, .md or .tex gives the format.")
@click.option("--plot", metavar="FILE", help="Draw time against n: .png, .svg or .pdf. Needs omloc[plot].")
@click.option("--per-job", is_flag=True, help="One row per job, with its answer and warnings.")
def command(folder: str, form: str | None, output: str | None, plot: str | None, per_job: bool) -> None:
    """Print the means per size of the batch in DIR, with worst gaps, failures and warnings.

    Time is the whole solve in seconds. SDP time and SDP gap (the worst) are the relaxation's own.

    \b
    Examples:
      omloc report runs/quick
      omloc report runs/quick --per-job -o jobs.csv
      omloc report runs/paper -o tables.tex --plot times.pdf
    """
    from omloc.batch import read_batch, summarise
    from omloc.batch.folder import Folder
    from omloc.batch.job_tables import job_blocks, job_records
    from omloc.batch.size_tables import size_blocks, size_records
    from omloc.cli.destination import Destination, check_targets
    from omloc.writing.latex import as_latex
    from omloc.writing.markdown import as_markdown
    from omloc.writing.plot import check_plot
    from omloc.writing.records import csv_text

    destination = Destination.choose(output, form or None, _FORMATS)
    picture = None if plot is None else Path(plot)
    if picture is not None:
        check_plot(picture)
    check_targets([destination.path, picture], [Folder(Path(folder)).manifest])
    batch = read_batch(folder)
    tables = summarise(batch)
    blocks = list(job_blocks(batch) if per_job else size_blocks(tables))
    if destination.format == "csv":
        destination.write(csv_text(job_records(batch) if per_job else size_records(tables)))
    elif destination.format == "table":
        destination.show(blocks)
    else:
        destination.write((as_latex if destination.format == "latex" else as_markdown)(blocks))
    _remark_on(batch)
    if picture is not None:
        from omloc.batch.plot import plot_times

        plot_times(tables, picture)


def _remark_on(batch: "Batch") -> None:
    from omloc.writing.wording import counted

    outcomes = [(entry, record.outcome) for entry, record in batch.jobs if record is not None]
    failures = [(entry, outcome) for entry, outcome in outcomes if outcome.failure]
    for entry, outcome in failures[:_MOST_SHOWN]:
        tell("warning", f"{entry}: {outcome.status}, {outcome.message}")
    if len(failures) > _MOST_SHOWN:
        tell("warning", f"and {counted(len(failures) - _MOST_SHOWN, 'more failure')}")
    warned = defaultdict(list)
    for entry, outcome in outcomes:
        for text in outcome.warnings:
            warned[text].append(entry)
    for text, (first, *others) in list(warned.items())[:_MOST_SHOWN]:
        tell("warning", f"{first}{' and ' + counted(len(others), 'more job') if others else ''}: {text}")
    if len(warned) > _MOST_SHOWN:
        tell("warning", f"and {counted(len(warned) - _MOST_SHOWN, 'other warning')}, which --per-job lists")
    if pending := len(batch.jobs) - len(outcomes):
        tell("warning", f"{counted(pending, 'job')} of {len(batch.jobs):,} still to run")
    if batch.outdated:
        tell("note", f"left out {counted(batch.outdated, 'record')} of an earlier config or earlier data")
    releases = {str(outcome.versions.get("omloc")) for _, outcome in outcomes if outcome.result}
    if len(releases) > 1:
        tell("note", f"the results come from several releases of omloc: {', '.join(sorted(releases))}")
