"""The report by job: each one's source, settings, answer and warnings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict

from omloc.batch.folder import Batch
from omloc.batch.stored import Entry, Outcome, Record, Series, status_of
from omloc.model.fits.fit_result import FitResult
from omloc.model.result import Result
from omloc.writing.aligned_text import NONE, Block, table_of
from omloc.writing.fits.form_report import length
from omloc.writing.wording import amount, coordinate, safe_bound

_HEADER = ("Source", "Status", "Objective", "Bound", "Location", "See")
_FIT_HEADER = ("Source", "Status", "Form error", "Diameter", "Objective", "Bound", "Centre", "See")
_FIT_FIGURES = ("shape", "radius", "diameter", "form_error", "flatness", "unit")


def job_blocks(batch: Batch) -> Iterator[Block]:
    """One table per series, whose title has the settings. Warnings and failures' messages are its legend."""
    jobs: dict[Series, list[tuple[Entry, Record | None]]] = defaultdict(list)
    for entry, record in batch.jobs:
        jobs[entry.series].append((entry, record))
    for series, members in jobs.items():
        marks: dict[str, str] = {}
        rows, header = [], _FIT_HEADER if series.is_fit else _HEADER
        for entry, record in members:
            outcome = record.outcome if record else Outcome()
            texts = [outcome.message] if outcome.message else outcome.warnings
            see = " ".join(marks.setdefault(text, f"({len(marks) + 1})") for text in texts)
            # The title tells the dimension and distribution of generated points.
            source = entry.instance if entry.seed is None else f"n={entry.n} seed={entry.seed}"
            cells = _answer(outcome.result) if outcome.result else [NONE] * (len(header) - 3)
            rows.append([source, status_of(record), *cells, see or NONE])
        legend = [(mark, text) for text, mark in marks.items()]
        yield table_of(str(series), header, rows, legend=legend)


def _answer(result: Result | FitResult) -> list[str]:
    if isinstance(result, FitResult):
        return [
            *(length(result, result.form_error), length(result, result.diameter), amount(result.objective)),
            safe_bound(result.bound, upper=result.maximised),
            ", ".join(length(result, value) for value in result.center),
        ]
    spread = max((high - low for low, high in result.box or ()), default=0.0)
    new = [one.location for one in result.facilities or () if not one.existing]
    places = [", ".join(coordinate(x, spread) for x in place) for place in new or [result.location or ()]]
    return [
        NONE if result.objective is None else amount(result.objective),
        NONE if result.bound is None else safe_bound(result.bound, upper=result.maximised),
        "; ".join(places) or NONE,
    ]


def job_records(batch: Batch) -> list[dict[str, object]]:
    """One per job, at full precision, with as many coordinates as the highest dimension has."""
    axes = [f"x{j + 1}" for j in range(max(entry.series.dimension for entry, _ in batch.jobs))]
    records, figures = [], _FIT_FIGURES * any(entry.series.is_fit for entry, _ in batch.jobs)
    for entry, record in batch.jobs:
        outcome = record.outcome if record else Outcome()
        result = outcome.result
        line: dict[str, object] = {"source": entry.instance, "n": entry.n, "seed": entry.seed}
        line |= asdict(entry.series) | {"status": status_of(record)}
        line |= {name: getattr(result, name, None) for name in ("objective", "bound", "maximised", "gap")}
        place = result.center if isinstance(result, FitResult) else result and result.location
        line |= dict.fromkeys(axes) | dict(zip(axes, place or (), strict=False))
        line |= {name: getattr(result, name) if isinstance(result, FitResult) else None for name in figures}
        line |= {"seconds": result and result.seconds, "warnings": " | ".join(outcome.warnings)}
        line |= {"notes": " | ".join(result.notes if result else ()), "message": outcome.message}
        records.append(line | {"key": entry.key})
    return records
