"""What every writer needs of an answer with several facilities."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.network import minimised, served
from omloc.model.problem import Problem
from omloc.model.result import Facility, Result
from omloc.writing.answer import Answer


@dataclass(frozen=True, eq=False)
class Run:
    """One count of facilities for one group. `saving` is what each site saves since the count before."""

    answer: Answer
    facilities: tuple[Facility, ...]
    saving: float | None = None

    @property
    def result(self) -> Result:
        return self.answer.result

    @property
    def new(self) -> int:
        return sum(not facility.existing for facility in self.facilities)

    @property
    def asked(self) -> int:
        """The count of new facilities, of which some may have been of no use."""
        return int(self.result.parameters.get("facilities", self.new))

    @property
    def problem(self) -> Problem:
        """With the weights that the objective has."""
        return minimised(self.answer.problem, self.answer.settings)

    @property
    def sites(self) -> Floats:
        return np.reshape([facility.location for facility in self.facilities], (-1, self.result.dimension))

    @cached_property
    def service(self) -> tuple[Ints, Floats]:
        """Each point's facility, and its distance."""
        return served(self.answer.problem, self.sites)

    @cached_property
    def names(self) -> list[str]:
        kept = len(self.facilities) - self.new
        return [
            facility.name or (f"existing {j + 1}" if facility.existing else f"new {j + 1 - kept}")
            for j, facility in enumerate(self.facilities)
        ]


def runs_of(answer: Answer) -> list[Run]:
    runs: list[Run] = []
    for result in answer.result.runs or (answer.result,):
        run = Run(replace(answer, result=result), result.facilities or ())
        if runs and (before := runs[-1].result.objective) is not None and result.objective is not None:
            run = replace(run, saving=(before - result.objective) / (run.asked - runs[-1].asked))
        runs.append(run)
    return runs
