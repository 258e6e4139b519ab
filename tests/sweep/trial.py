"""Drawing a case by its number, putting it to omloc, and counting what came of many."""

import random
import re
import signal
import time
import traceback
import warnings
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import omloc
from tests.sweep.case import Fault
from tests.sweep.kinds import KINDS

TIME_LIMIT = 0.08
_HANG_SECONDS = 120
"""Of the processor, and enough to compile the solver's kernels."""


@dataclass(frozen=True)
class Trial:
    """`ending` is the answer's status, "refused" with the `refusal`, or "failed"."""

    kind: str
    number: int
    call: str
    ending: str
    faults: dict[Fault, str]
    seconds: float
    refusal: str = ""


def schedule(count, kinds=()):
    """(kind, number) of each case. A case depends on these and the seed alone, not on the other kinds."""
    turn = [kind for kind in kinds or KINDS for _ in range(KINDS[kind][1])]
    drawn = Counter()
    for i in range(count):
        kind = turn[i % len(turn)]
        yield kind, drawn[kind]
        drawn[kind] += 1


def draw(seed, kind, number):
    return KINDS[kind][0](random.Random(f"{seed} {kind} {number}"))


class _Hang(BaseException):
    pass


@contextmanager
def _watched():
    def ring(*_):
        raise _Hang

    if not hasattr(signal, "setitimer"):
        yield
        return
    previous = signal.signal(signal.SIGPROF, ring)
    signal.setitimer(signal.ITIMER_PROF, _HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def _where(file, line):
    return f"{'/'.join(Path(file).parts[-2:])}:{line}"


def run(seed, kind, number, time_limit=TIME_LIMIT):
    start, case = time.process_time(), draw(seed, kind, number)
    case = replace(case, options={"time_limit": time_limit * case.patience, "threads": 1} | case.options)
    answer, ending, refusal, faults = None, "failed", "", {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            with _watched():
                answer = getattr(omloc, case.function)(case.points, **case.options).to_dict()
        except omloc.InputError as error:
            ending, refusal = "refused", str(error)
        except _Hang:
            faults[Fault.HANG] = f"still running after {_HANG_SECONDS} s"
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            faults[Fault.TRACEBACK] = f"{error!r:.200} at {_where(frame.filename, frame.lineno)}"
    for warning in caught:
        if issubclass(warning.category, RuntimeWarning):
            faults.setdefault(
                Fault.WARNING, f"{warning.message} at {_where(warning.filename, warning.lineno)}"
            )
    if answer is not None:
        ending, faults = answer["status"], faults | case.judge(answer)
    return Trial(kind, number, str(case), ending, faults, time.process_time() - start, refusal)


def describe(seed, trial):
    """A failure, with two ways to see it again."""
    lines = [f"--seed {seed} --kind {trial.kind} --case {trial.number}: {trial.ending}"]
    lines += [f"  {fault}: {detail}" for fault, detail in trial.faults.items()]
    return "\n".join([*lines, f"  {trial.call}"]).encode(errors="backslashreplace").decode()


def tally(trials):
    kinds = [kind for kind in KINDS if any(trial.kind == kind for trial in trials)]
    counts = Counter((label, t.kind) for t in trials for label in ("cases", t.ending, *t.faults))
    endings = sorted({trial.ending for trial in trials})
    width = max(map(len, Fault))

    def row(label, cells):
        return f"{label:{width}}" + "".join(f"{cell:>10}" for cell in cells)

    def counted(label):
        cells = [counts[label, kind] for kind in kinds]
        return row(label, [*cells, sum(cells)])

    groups = [*([t for t in trials if t.kind == kind] for kind in kinds), trials]
    times = row("ms of processor per case", [round(1e3 * sum(t.seconds for t in g) / len(g)) for g in groups])
    lines = [row("", [*kinds, "all"]), *map(counted, ["cases", *endings]), times, "", *map(counted, Fault)]
    # A sweep that is refused shows nothing, so the reasons are in plain sight.
    reasons = Counter(
        re.sub(r"'[^']*'|-?\b\d[\d.e+-]*", "_", t.refusal)[:100]
        for t in trials
        if t.refusal and t.kind != "parser"
    )
    refusals = [f"{count:6} refused: {reason}" for reason, count in reasons.most_common(6)]
    return "\n".join([*lines, "", *refusals]).rstrip()
