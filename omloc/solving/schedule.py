"""Which stages a problem gets, and in what order."""

from collections.abc import Callable
from functools import partial

from omloc.model.budget import Budget
from omloc.solving.alternation import alternate
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared
from omloc.solving.relaxation_stage import objection, presolves, relax
from omloc.solving.search_stages import first_search, guess, is_brief, resume, search
from omloc.solving.splitting_stage import split_relaxation, splits

Stage = Callable[[Prepared, Outcome, Budget], Outcome]
"""Takes the problem, what is known of it, and a budget; returns a point and a bound."""


def schedule(task: Prepared, confirm: bool = True) -> list[Stage]:
    if task.settings.method == "direct":
        return [search, guess]
    if (reason := objection(task)) is not None:
        return [lambda *_: Outcome(notes=(f"relaxation skipped: {reason}",)), search, guess]
    if task.settings.method == "sdp":
        return [relax, guess, *[split_relaxation] * splits(task)]
    if not task.settings.asks_for_relaxation:
        return [partial(alternate, confirm=confirm), guess]
    return [partial(first_search, locate=presolves(task)), relax, *[resume] * is_brief(task), guess]


def run_stages(task: Prepared, budget: Budget, confirm: bool = True) -> Outcome:
    if task.extent.problem is None:
        return Outcome(bound=float("inf" if task.extent.empty else "-inf"))
    known = Outcome(bound=task.inner.objective.least)
    for stage in schedule(task, confirm):
        known = known.then(stage(task, known, budget))
    return known
