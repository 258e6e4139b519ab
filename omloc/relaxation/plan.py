"""One relaxation from lift to bound: its predicted cost, its program, and its solution."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omloc.conic import backends, costs
from omloc.conic.program import FamilyShape, Sizes
from omloc.conic.safe_bound import safe_bound
from omloc.conic.solution import Duals, Stop
from omloc.model.budget import Budget
from omloc.model.errors import InputError, TooLargeError
from omloc.model.problem import Problem
from omloc.relaxation.extraction import Extraction, extract
from omloc.relaxation.lift import lift
from omloc.relaxation.lifted import Lifted
from omloc.relaxation.moments import Relaxation, build
from omloc.relaxation.shapes import predict

_SURELY_FITS = 100 * 2**20
_FAMILY_EFFORT, _CLIQUE_EFFORT, _TERM_EFFORT, _WORK_PER_EFFORT = 0.35, 4e-3, 5e-4, 2.5e6


@dataclass(frozen=True, eq=False)
class Solved:
    """In the problem's own unit. `bound` is inf if the box holds no feasible point."""

    plan: "Plan"
    solver: str
    stop: Stop
    iterations: int
    value: float | None
    bound: float
    extraction: Extraction | None
    seconds: float
    duals: Duals | None


@dataclass(frozen=True, eq=False)
class Plan:
    """`cutoff` is the objective at some feasible point, or inf."""

    problem: Problem
    formulation: str
    presolved: bool
    cutoff: float
    lifted: Lifted

    @classmethod
    def of(
        cls, problem: Problem, formulation: str, order: int | None, presolved: bool, cutoff: float
    ) -> "Plan":
        """Without an order: the lowest feasible, and at least 2 for the paper's formulation."""
        lifted = lift(problem, formulation, order or (2 if formulation == "paper" else 1), presolved, cutoff)
        if lifted.least_order > lifted.order:
            if order is not None:
                raise InputError(
                    f"order {order} is too low for this problem's degree; the least is {lifted.least_order}"
                )
            lifted = lift(problem, formulation, lifted.least_order, presolved, cutoff)
        return cls(problem, formulation, presolved, cutoff, lifted)

    @property
    def order(self) -> int:
        return self.lifted.order

    def raised(self) -> "Plan":
        return Plan.of(self.problem, self.formulation, self.order + 1, self.presolved, self.cutoff)

    @cached_property
    def shapes(self) -> list[FamilyShape]:
        return [predict(cliques) for cliques in self.lifted.families]

    @property
    def work(self) -> int:
        return costs.arrow_work(self.shapes)

    def effort(self, solver: str | None) -> float:
        """The predicted time to build and solve it, in units of the smallest relaxations' time."""
        work = costs.clarabel_work(self.shapes) if solver == "clarabel" else self.work
        building = (_FAMILY_EFFORT + s.count * _CLIQUE_EFFORT + s.terms * _TERM_EFFORT for s in self.shapes)
        return max(sum(building) + work / _WORK_PER_EFFORT, 1.0)

    def that_fit(self, solvers: list[str], threads: int = 1) -> list[str]:
        """The solvers that memory allows. Raises if none does or, given none, if building is too much."""
        needs = {solver: costs.memory(self.shapes, solver, threads) for solver in solvers or [""]}
        free = _SURELY_FITS if max(needs.values()) <= _SURELY_FITS else costs.available_memory()
        if (least := min(needs.values())) > free:
            moments = sum(shape.count * shape.local for shape in self.shapes) + max(
                s.shared for s in self.shapes
            )
            raise TooLargeError(
                f"the order-{self.order} relaxation is too large: about {moments:,} moments need "
                f"{least // 2**30 + 1:,} GB of memory, and {free / 2**30:.1f} GB are free; "
                "lower the order, or use method direct"
            )
        return [solver for solver in solvers if needs[solver] <= free]

    @cached_property
    def _relaxation(self) -> Relaxation:
        return build(self.lifted)

    @cached_property
    def stated(self) -> Relaxation:
        """The program as reported and exported. The paper's is solved in a smaller, equivalent form."""
        return build(self.lifted, reduce=False) if self.lifted.printed else self._relaxation

    @cached_property
    def sizes(self) -> Sizes:
        return self.stated.program.sizes

    def solve(
        self, solver: str, gap: float, decisive: bool, budget: Budget, note: Callable[[str], None]
    ) -> Solved:
        """`gap` is the wanted accuracy, in the problem's unit; it is `decisive` if no other bound has it."""
        names = backends.candidates(solver, self.shapes, precise=decisive and self.order > 1)
        solved = self.solve_with(self.that_fit(names, budget.threads), gap, budget, note)
        short = decisive and solved.value is not None and solved.value - solved.bound > 4 * gap
        arrow_untried = solver == "auto" and "arrow" not in names and costs.fits_arrow(self.shapes)
        if arrow_untried and not budget.spent and (short or solved.stop is Stop.FAILED):
            # The last digit is worth loading the more accurate solver for.
            return max(solved, self.solve_with(["arrow"], gap, budget, note), key=lambda each: each.bound)
        return solved

    def solve_with(
        self,
        names: list[str],
        gap: float,
        budget: Budget,
        note: Callable[[str], None],
        cutoff: float = np.inf,
    ) -> Solved:
        """By the first of these solvers that succeeds. It may end once the bound is above `cutoff`."""
        started = time.perf_counter()
        budget.report(f"building the order-{self.order} relaxation")
        relaxation = self._relaxation
        program = relaxation.program
        seconds = time.perf_counter() - started
        enough = (cutoff + relaxation.rounding) / relaxation.scale
        name, solution = backends.solve_with(names, program, gap / relaxation.scale, budget, note, enough)
        started = time.perf_counter()
        bound = relaxation.scale * safe_bound(program, solution.duals) - relaxation.rounding
        value, extraction = None, None
        if solution.value is not None and solution.shared is not None and np.isfinite(bound):
            value = relaxation.scale * solution.value
            extraction = extract(relaxation, solution.shared, self.problem.region)
        seconds += solution.seconds + time.perf_counter() - started
        return Solved(
            self, name, solution.stop, solution.iterations, value, bound, extraction, seconds, solution.duals
        )
