"""What every lift starts from: the facility's coordinates, its region, and distances from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.problem import Problem
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.distances import is_narrow, pin_distance, tie_distance
from omloc.relaxation.lifted import Cliques, Lifted


@dataclass
class Site:
    """The coordinates are variables 0 .. d-1. `root` is the clique of the shared variables alone.

    `cutoff` is the objective at some feasible point, or inf.
    """

    problem: Problem
    program: Lifted
    presolved: bool
    cutoff: float
    x: list[Poly] = field(init=False)
    root: Cliques = field(init=False)
    near: Floats = field(init=False)
    far: Floats = field(init=False)

    def __post_init__(self) -> None:
        region = self.problem.region
        self.x = [
            self.program.shared_variable(*ends, pad=False)
            for ends in zip(region.lower, region.upper, strict=True)
        ]
        self.near, self.far = self.problem.cloud.ranges(region.lower, region.upper)
        self.root = self.program.cliques(1, self.x)
        self._keep_in_region(self.root)
        if not self.program.printed or self._box_binds:
            for coordinate in self.x:
                self.root.confine(coordinate)

    @property
    def _box_binds(self) -> bool:
        """Otherwise the box only locates an optimum over all of R^d, which the paper leaves to its ball."""
        problem = self.problem
        if not problem.objective.grows or problem.region.constraints:
            return True
        return not np.array_equal(problem.bounding_box, (problem.region.lower, problem.region.upper))

    def _keep_in_region(self, cliques: Cliques) -> None:
        for constraint in self.problem.region.constraints:
            poly = Poly.composed(constraint.expression, self.x)
            if constraint.equality:
                cliques.equate(poly)
            else:
                cliques.require(poly)

    def cliques(self, count: int, shared: Sequence[Poly] = (), alternatives: bool = False) -> Cliques:
        cliques = self.program.cliques(count, [*self.x, *shared], alternatives)
        if alternatives or (self.program.order > 1 and not self.program.exact_at_first_order):
            self._keep_in_region(cliques)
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
