"""Solving a job's groups one after another."""

import time
from dataclasses import replace

from omloc.api import solve_demand
from omloc.cli.progress import StatusLine
from omloc.model.catalogue import build_problem
from omloc.model.errors import naming, quoted
from omloc.reading.solve_input import Job
from omloc.writing.answer import Answer

_LEAST_SECONDS = 1e-3


def solve_groups(job: Job, line: StatusLine) -> tuple[list[Answer], int]:
    """The answers, and the number of groups that Ctrl-C left without one."""
    if job.groups is None:
        return [Answer(solve_demand(job.demand, job.settings, line), job.demand, job.settings)], 0
    parts = list(job.parts())
    answers: list[Answer] = []
    started, limit = time.perf_counter(), job.settings.time_limit
    # A k that is too large for the last group should not be found out after the others are solved.
    for group, demand, settings in parts:
        with naming(f"group {quoted(group)}"):
            build_problem(demand, settings)
    try:
        for done, (group, demand, settings) in enumerate(parts):
            line.subject = f"{done + 1}/{len(parts)} {group}"
            if limit is not None:
                share = (limit - (time.perf_counter() - started)) / (len(parts) - done)
                settings = replace(settings, time_limit=max(share, _LEAST_SECONDS))
            with naming(f"group {quoted(group)}"):
                answers.append(Answer(solve_demand(demand, settings, line), demand, settings, group))
            if any(warning.startswith("interrupted") for warning in answers[-1].result.warnings):
                break
    except KeyboardInterrupt:
        if not answers:
            raise
    return answers, len(parts) - len(answers)
