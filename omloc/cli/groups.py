"""Solving the groups in turn, with the other cores' help where they are many."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace

from omloc.api import solve_demand
from omloc.cli.progress import StatusLine
from omloc.cli.spare_cores import SpareCores
from omloc.model.budget import usable_cores
from omloc.model.catalogue import build_problem
from omloc.model.errors import naming, quoted
from omloc.reading.solve_input import Inputs
from omloc.writing.answer import Answer

MOST_CONFIRMED = 100
"""With more groups, a gap that the search closes gets no relaxation as a second opinion."""
_MOST_ON_ALL_THREADS = 16
_LEAST_SECONDS = 1e-3


def solve_groups(inputs: Inputs, line: StatusLine) -> tuple[list[Answer], int]:
    """The answers, and the number of groups that Ctrl-C left without one."""
    if inputs.groups is None:
        return [Answer(solve_demand(inputs.demand, inputs.settings, line), inputs.demand, inputs.settings)], 0
    names, parts = [], []
    cores = inputs.settings.threads or usable_cores()
    shared = len(inputs.groups) > _MOST_ON_ALL_THREADS
    # One thread each, whichever process solves it, so that the digits do not depend on who was quicker.
    given = replace(inputs, settings=replace(inputs.settings, threads=1)) if shared else inputs
    # A k that is too large for the last group should not be found out after the others are solved.
    for group, demand, settings in given.parts():
        with naming(f"group {quoted(group)}"):
            build_problem(demand, settings)
        names.append(str(group))
        parts.append((demand, settings))
    confirm = len(parts) <= MOST_CONFIRMED
    answers: list[Answer] = []

    def solve(turn: int, time_limit: float | None) -> Sequence[str]:
        group, (demand, settings) = names[turn], parts[turn]
        if (result := spare.reach(turn, time_limit)) is None:
            limited = settings if time_limit is None else replace(settings, time_limit=time_limit)
            with naming(f"group {quoted(group)}"):
                result = solve_demand(demand, limited, line, confirm)
        answers.append(Answer(result, demand, settings, group))
        return result.warnings

    with closing(SpareCores(parts, cores if shared else 1, confirm)) as spare:
        in_turns(names, solve, inputs.settings.time_limit, line)
    ahead = [turn for turn in sorted(spare.results) if turn >= len(answers)]
    answers += [Answer(spare.results[turn], *parts[turn], names[turn]) for turn in ahead]
    return answers, len(parts) - len(answers)


def in_turns(
    subjects: Sequence[str],
    work: Callable[[int, float | None], Sequence[str]],
    time_limit: float | None,
    line: StatusLine,
) -> None:
    """Calls `work` with each subject's place and its share of the time that is left, until Ctrl-C.

    `work` returns its result's warnings, which tell of a Ctrl-C that an engine caught.
    """
    started, count, share, done = time.perf_counter(), len(subjects), None, 0
    try:
        for done, subject in enumerate(subjects):
            line.subject = f"{done + 1}/{count} {subject}" if count > 1 else subject
            if time_limit is not None:
                share = max((time_limit - (time.perf_counter() - started)) / (count - done), _LEAST_SECONDS)
            if any(warning.startswith("interrupted") for warning in work(done, share)):
                break
    except KeyboardInterrupt:
        if not done:
            raise
