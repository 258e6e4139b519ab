"""Lower bounds for a batch of boxes, and the most promising positions in them."""

import numpy as np

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.regions.region import Region
from omloc.search.branching.landscape import Cells, Landscape, unit_vertices
from omloc.search.branching.vertex_programs import Game


def bound_cells(landscape: Landscape, cells: Cells, threshold: float) -> tuple[Floats, Floats, Floats]:
    """Bounds (B,), positions (B, d) and their estimated values (B,). Work on a box ends at `threshold`."""
    region, dimension = landscape.problem.region, landscape.problem.dimension
    minorants = landscape.over(cells)
    bounds, positions, estimates = minorants.floor.copy(), cells.centres.copy(), np.full(len(cells), np.inf)
    chosen = np.flatnonzero(~(bounds > threshold))
    if not len(chosen):
        return bounds, positions, estimates
    row, estimates[chosen] = minorants.tight_at(chosen, np.zeros((len(chosen), dimension)))
    bounds[chosen] = np.fmax(bounds[chosen], row.min(axis=1))
    going = ~(bounds[chosen] > threshold) & np.isfinite(row).all(axis=1)
    if not len(chosen := chosen[going]):
        return bounds, positions, estimates
    game = Game(row[going], threshold)
    if limits := _limits(region, cells[chosen]):
        game.add_limits(np.stack(limits, axis=1))
        bounds[chosen] = np.fmax(bounds[chosen], game.solve())
        estimates[~region.contains(positions)] = np.inf
    for _ in range(dimension + 2):
        mixture = game.mixture
        places = np.clip(mixture @ unit_vertices(dimension), -1, 1)
        row, values = minorants.tight_at(chosen, places)
        better = values < estimates[chosen]
        positions[chosen[better]], estimates[chosen[better]] = (
            cells.positions(chosen, places)[better],
            values[better],
        )
        # If even this minorant leaves the mixture below the threshold, no further one can settle the box.
        with np.errstate(invalid="ignore"):
            going = ((row * mixture).sum(axis=1) > threshold) & np.isfinite(row).all(axis=1)
        going &= ~(bounds[chosen] > threshold)
        if not len(chosen := chosen[going]):
            break
        game.keep(going)
        game.add_minorant(row[going])
        bounds[chosen] = np.fmax(bounds[chosen], game.solve())
        going = ~(bounds[chosen] > threshold)
        if not len(chosen := chosen[going]):
            break
        game.keep(going)
    return bounds, positions, estimates


def _limits(region: Region, cells: Cells) -> list[Floats]:
    """Vertex values (B, V) of a concave minorant of -g, for each side g >= 0 that can fail."""
    limits = []
    for constraint in region.constraints:
        g = constraint.polynomial
        if not constraint.equality and (g.interval(cells.lower, cells.upper)[0] >= 0).all():
            continue
        tangent = g(cells.centres)[:, None] + (cells.spokes @ g.gradient(cells.centres)[:, :, None])[..., 0]
        rounding = ROUNDING * g.magnitude(np.abs(cells.vertices).max(axis=1))[:, None]
        for sign in (1, -1) if constraint.equality else (1,):
            limits.append(-(sign * tangent + _above_tangent(g, sign, cells) + rounding))
    return limits


def _above_tangent(g: Polynomial, sign: int, cells: Cells) -> Floats:
    """A convex bound on how far sign * g rises above its tangent at the centre."""
    if g.degree <= 2:
        curvatures, axes = np.linalg.eigh(sign * g.quadratic_form(cells.lower.shape[1])[0])
        return (cells.spokes @ axes) ** 2 @ np.maximum(curvatures, 0)
    rise = np.zeros(len(cells))
    for i, partial in g.partials.items():
        for j, second in partial.partials.items():
            low, high = second.interval(cells.lower, cells.upper)
            most = np.maximum(high if sign > 0 else -low, 0) if i == j else np.maximum(high, -low)
            rise += most * cells.halves[:, i] * cells.halves[:, j] / 2
    return rise[:, None]
