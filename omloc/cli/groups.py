"""Solving a job's groups one after another."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from omloc.api import solve_demand
from omloc.cli.progress import StatusLine
from omloc.model.catalogue import build_problem
from omloc.model.errors import naming, quoted
from omloc.reading.solve_input import Job
from omloc.writing.answer import Answer

_LEAST_SECONDS = 1e-3
_Answer = TypeVar("_Answer")


def solve_groups(job: Job, line: StatusLine) -> tuple[list[Answer], int]:
    """The answers, and the number of groups that Ctrl-C left without one."""
    if job.groups is None:
        return [Answer(solve_demand(job.demand, job.settings, line), job.demand, job.settings)], 0
    parts = list(job.parts())
    # A k that is too large for the last group should not be found out after the others are solved.
    for group, demand, settings in parts:
        with naming(f"group {quoted(group)}"):
            build_problem(demand, settings)

    def solve(turn: int, time_limit: float | None) -> Answer:
        group, demand, settings = parts[turn]
        settings = replace(settings, time_limit=time_limit)
        with naming(f"group {quoted(group)}"):
            return Answer(solve_demand(demand, settings, line), demand, settings, group)

    names = [str(group) for group, _, _ in parts]
    return in_turns(names, solve, lambda answer: answer.result.warnings, job.settings.time_limit, line)


def in_turns(
    subjects: Sequence[str],
    work: Callable[[int, float | None], _Answer],
    warnings: Callable[[_Answer], Sequence[str]],
    time_limit: float | None,
    line: StatusLine,
) -> tuple[list[_Answer], int]:
    """Calls `work` with each subject's place and its share of the time that is left.

    Returns the answers, and the number of subjects that Ctrl-C left without one.
    """
    answers: list[_Answer] = []
    started, count, share = time.perf_counter(), len(subjects), None
    try:
        for done, subject in enumerate(subjects):
            line.subject = f"{done + 1}/{count} {subject}" if count > 1 else subject
            if time_limit is not None:
                share = max((time_limit - (time.perf_counter() - started)) / (count - done), _LEAST_SECONDS)
            answers.append(work(done, share))
            if any(warning.startswith("interrupted") for warning in warnings(answers[-1])):
                break
    except KeyboardInterrupt:
        if not answers:
            raise
    return answers, count - len(answers)
