"""From the engines' findings to a result in the user's units."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from omloc.model import sphere
from omloc.model.arrays import Floats
from omloc.model.frame import Frame
from omloc.model.problem import Problem
from omloc.model.regions.region import Region
from omloc.model.result import Box, Position, RegionKind, RelaxationReport, SearchReport, Status
from omloc.solving.engines import Engines

if TYPE_CHECKING:
    from omloc.relaxation.plan import Plan


@dataclass(frozen=True, eq=False)
class Translation:
    """`problem` is the user's own, and `frame` leads back to it."""

    problem: Problem
    frame: Frame

    def position(self, inner: Floats) -> Position:
        """Rounding must not move a position off a demand point, or across a bound."""
        problem, position = self.problem, self.frame.outward(inner)
        if problem.on_sphere:
            return tuple(sphere.wrapped(position).tolist())
        near = problem.points[
            np.abs(problem.points[:, 0] - position[0]) <= 1e-12 * (abs(position[0]) + self.frame.length)
        ]
        if (same := (self.frame.inward(near) == inner).all(axis=1)).any():
            position = near[same.argmax()]
        return tuple((np.clip(position, problem.region.lower, problem.region.upper) + 0.0).tolist())

    def box(self, region: Region) -> Box:
        return tuple(
            zip(*(self.frame.outward(ends).tolist() for ends in (region.lower, region.upper)), strict=True)
        )

    def value(self, inner: float | None) -> float | None:
        return float(inner * self.frame.value) + 0.0 if inner is not None and np.isfinite(inner) else None

    def sizes(self, plan: "Plan", **solved: Any) -> RelaxationReport:
        sizes = plan.sizes
        shape = sizes.rows, sizes.cols, sizes.nonzero_percent, sizes.blocks
        return RelaxationReport(
            plan.formulation, plan.order, *shape, plan.presolved, self.box(plan.problem.region), **solved
        )

    def fields(self, engines: Engines, kind: RegionKind) -> dict[str, Any]:
        """The fields of a `Result` that the engines decide."""
        best, finding, warnings = engines.best, engines.finding, list(engines.warnings)
        fields: dict[str, Any] = {"status": _status(engines), "box": self.box(engines.problem.region)}
        bound = best.bound
        if best.point is not None:
            location = self.position(best.point)
            rounded = self.frame.inward(np.array(location))
            value = engines.problem.value(rounded)
            bound = min(bound, value)
            if engines.problem.gap(value, best.value) > engines.settings.tol:
                warnings.append(
                    "the coordinates are so far from the origin that rounding the location exceeds tol"
                )
            if kind is RegionKind.BOUNDING_BOX and self._on_default_border(
                best.point, engines.problem.region
            ):
                warnings.append(
                    "the answer lies on the border of the points' bounding box; give bounds to look beyond it"
                )
            fields |= {"location": location, "objective": self.value(value), "gap": best.gap}
            optima = engines.minimisers()
            fields["minimisers"] = (location, *map(self.position, optima[1:])) if optima else ()
            fields |= self._radii(location, fields["objective"])
        fields["upper_bound" if self.problem.objective.maximised else "lower_bound"] = self.value(bound)
        if finding is not None:
            figures = self.value(finding.value), self.value(finding.bound)
            fields["search"] = SearchReport(finding.method, *figures, finding.steps, engines.search_seconds)
        return fields | {"relaxation": self._relaxation(engines), "warnings": warnings + _ending(engines)}

    def _on_default_border(self, x: Floats, region: Region) -> bool:
        close, given = 1e-7 * (region.upper - region.lower).max(), self.problem.region
        low, high = (
            np.isinf(given.lower) & (x - region.lower <= close),
            np.isinf(given.upper) & (region.upper - x <= close),
        )
        return bool((low | high).any() and close > 0)

    def _radii(self, location: Position, objective: float) -> dict[str, float]:
        if self.problem.name == "center":
            return {"radius": objective}
        if self.problem.name != "range":
            return {}
        weighted = self.problem.distances(np.array(location)) * self.problem.weights
        return {"inner_radius": float(weighted.min()), "outer_radius": float(weighted.max())}

    def _relaxation(self, engines: Engines) -> RelaxationReport | None:
        if (solved := engines.solved) is None:
            return None
        value, optimum, extraction = (
            self.value(solved.value),
            self.value(engines.best.value),
            solved.extraction,
        )
        figures: dict[str, Any] = {"value": value, "bound": self.value(engines.relaxation_bound)}
        if value is not None and optimum is not None and engines.finding is not None and engines.closed:
            figures["eps_obj"] = abs(value - optimum) / max(1.0, optimum)
        if extraction is not None:
            values = np.nan_to_num([engines.problem.value(point) for point in extraction.points], nan=np.inf)
            location = self.position(extraction.points[values.argmin()])
            # The moments of x can be flat while those of the distances are not, which the gap betrays.
            flat = extraction.flat and engines.problem.gap(engines.best.value, solved.value or 0.0) < 1e-5
            figures |= {"location": location, "flat": bool(flat), "rank": extraction.rank}
        effort = {"seconds": solved.seconds, "iterations": solved.iterations, "stop": str(solved.stop)}
        return self.sizes(solved.plan, solver=solved.solver, **figures, **effort)


def _status(engines: Engines) -> Status:
    if engines.best.bound == np.inf:
        return Status.INFEASIBLE
    if engines.closed:
        return Status.OPTIMAL
    solved = engines.solved is not None and engines.solved.value is not None and not engines.out_of_time
    return Status.BOUNDED if solved and engines.settings.asks_for_relaxation else Status.LIMIT


def _ending(engines: Engines) -> list[str]:
    cut_short = engines.solved is not None and engines.solved.stop == "limit"
    if engines.budget.interrupted:
        return ["interrupted; this is the best that was found"]
    if engines.out_of_time and (cut_short or not engines.closed):
        return ["the time limit ended the " + ("relaxation early" if engines.closed else "solve")]
    if _status(engines) is Status.LIMIT and engines.finding is not None:
        return ["the search gave up with the gap open; give a time limit to let it go on, or a larger tol"]
    if engines.solved is not None and engines.solved.stop == "failed":
        return [f"{engines.solved.solver} failed on the relaxation; its safe bound still holds"]
    if engines.best.point is None and engines.best.bound < np.inf:
        return ["no feasible point was found"]
    return []
