"""What every lift starts from: the facility's coordinates, its region, and distances from it."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.denominators import argument_ranges, positive_cover
from omloc.model.problem import Problem
from omloc.model.regions.region import Constraint
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.distances import is_narrow, pin_distance, tie_distance
from omloc.relaxation.lifted import Cliques, Lifted

SPLIT = "split"
"""The formulation for one box of a tree: `tight`, less the variables that the box leaves no need for."""
_COVER_BOXES, _SPLIT_COVER_BOXES = 256, 16
"""The region is cut into this many boxes to find the range of a fraction."""


class EmptyBox(Exception):
    """Intervals show that no point of the box meets the constraints."""


class Site:
    """The coordinates are variables 0 .. d-1. `root` is the clique of the shared variables alone.

    With a sparsity, the root has no coordinates: they are in the `hubs`, one for each maximal clique.
    `cutoff` is the objective at some feasible point, or inf.
    """

    def __init__(
        self, problem: Problem, program: Lifted, presolved: bool, cutoff: float, split: bool
    ) -> None:
        self.problem, self.program = problem, program
        self.presolved, self.cutoff, self.split = presolved, cutoff, split
        self.hubs: dict[frozenset[int], Cliques] = {}
        region = problem.region
        self.x = [
            program.shared_variable(*ends, pad=False) for ends in zip(region.lower, region.upper, strict=True)
        ]
        self.near, self.far = problem.cloud.ranges(region.lower, region.upper)
        self._constraints = [(c, Poly.composed(c.expression, self.x)) for c in region.constraints]
        if (sparsity := program.sparsity) is None:
            self.root = self._hub(range(len(self.x)))
            return
        self.root = program.cliques(1, [])
        self.hubs = {clique: self._hub(sorted(clique)) for clique in sparsity.cliques}
        for constraint, poly in self._constraints:
            if not any(constraint.expression.variables <= clique for clique in self.hubs):
                # It spans many cliques, so it binds the first moments of its terms only.
                _impose(program.cliques(1, []), constraint, poly)

    def _hub(self, coordinates: Collection[int]) -> Cliques:
        hub = self.program.cliques(1, [self.x[j] for j in coordinates])
        self._keep_in_region(hub, coordinates)
        if not self.program.printed or self._box_binds:
            for j in coordinates:
                hub.confine(self.x[j])
        return hub

    def hub_for(self, variables: frozenset[int], alone: bool) -> Cliques | None:
        """A hub that holds these coordinates. If `alone`, it has no other variable, so it can take one."""
        if alone:
            hub = self.hubs.get(variables)
            return hub if hub is not None and len(hub.members) == len(variables) else None
        return next((hub for clique, hub in self.hubs.items() if variables <= clique), None)

    @cached_property
    def cover(self) -> tuple[Floats, Floats]:
        """Ranges (boxes, uses, variables) that cover the values of the formulas' arguments."""
        boxes = positive_cover(self.problem, _SPLIT_COVER_BOXES if self.split else _COVER_BOXES)
        if not len(boxes[0]):
            if self.split:
                raise EmptyBox
            boxes = self.problem.region.lower[None], self.problem.region.upper[None]
        return argument_ranges(self.problem, *boxes)

    @property
    def _box_binds(self) -> bool:
        """Otherwise the box only locates an optimum over all of R^d, which the paper leaves to its ball."""
        problem = self.problem
        if not problem.objective.grows or problem.region.constraints:
            return True
        return not np.array_equal(problem.bounding_box, (problem.region.lower, problem.region.upper))

    def _keep_in_region(self, cliques: Cliques, coordinates: Collection[int]) -> None:
        for constraint, poly in self._constraints:
            if constraint.expression.variables.issubset(coordinates):
                _impose(cliques, constraint, poly)

    def cliques(
        self,
        count: int,
        shared: Sequence[Poly] = (),
        alternatives: bool = False,
        coordinates: Collection[int] | None = None,
    ) -> Cliques:
        """With all the coordinates, unless some are named."""
        coordinates = range(len(self.x)) if coordinates is None else coordinates
        cliques = self.program.cliques(count, [*(self.x[j] for j in coordinates), *shared], alternatives)
        if alternatives or (self.program.order > 1 and not self.program.exact_at_first_order):
            self._keep_in_region(cliques, coordinates)
            # The root bounds a linear variable's products with shared monomials only.
            for variable in [
                *(self.x if alternatives else ()),
                *(v for v in shared if v.variables <= self.program.linear),
            ]:
                cliques.confine(variable)
        return cliques

    def point_groups(self, labels: Ints | int = 0) -> Iterator[Ints]:
        """The points, split into those that can share one pattern."""
        narrow = is_narrow(self.near, self.far) & (not self.program.printed)
        keys = 2 * labels + narrow
        order = np.argsort(keys, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)

    def distance(self, cliques: Cliques, points: Ints, z: Poly | None = None) -> Poly:
        """The distance to each clique's point, in a new local variable unless `z` is given."""
        if z is None:
            z = cliques.variable(self.near[points], self.far[points])
        offsets = [x - a for x, a in zip(self.x, self.problem.points[points].T, strict=True)]
        norm = self.problem.norm
        if self.presolved and norm.ratio not in (1, 2, None) and is_narrow(*z.range).all():
            pin_distance(cliques, z, offsets, norm)
        else:
            tie_distance(cliques, z, offsets, norm, exact=not self.problem.objective.grows)
        return z

    def add_printed_balls(self) -> None:
        """The paper's sum of squares <= M, with the least M that keeps the box.

        Lengths are measured from the box's centre in units of its longest side, as on the paper's unit cube.
        """
        region = self.problem.region
        unit = float((region.upper - region.lower).max()) or 1.0
        centred = [x - x.terms[()] for x in self.x]
        for cliques in self.program.families[1:]:
            binaries = {equality.lead for equality in cliques.equalities if len(equality.poly.terms) == 2}
            members = list(centred)
            for member in cliques.members[len(self.x) :]:
                (index,) = member.variables
                if index not in self.program.linear:
                    members.append(member * unit if (index, index) in binaries else member)
            most = np.max(sum(np.max(np.abs(member.range), axis=0) ** 2 for member in members))
            cliques.require(most - total(member**2 for member in members))


def _impose(cliques: Cliques, constraint: Constraint, poly: Poly) -> None:
    if constraint.equality:
        cliques.equate(poly)
    else:
        cliques.require(poly)
