"""Lower bounds for a batch of boxes, and the most promising positions in them."""

import numpy as np

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.expressions.enclosure import Enclosure
from omloc.model.regions.region import Region
from omloc.search.branching.cells import Cells, unit_vertices
from omloc.search.branching.landscape import Landscape
from omloc.search.branching.vertex_programs import VertexPrograms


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
    programs = VertexPrograms(row[going], threshold)
    if limits := _limits(region, cells[chosen]) + _fence_limits(landscape, cells[chosen]):
        programs.add_limits(np.stack(limits, axis=1))
        bounds[chosen] = np.fmax(bounds[chosen], programs.solve())
        estimates[~region.contains(positions)] = np.inf
    for _ in range(dimension + 2):
        mixture = programs.mixture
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
        programs.keep(going)
        programs.add_minorant(row[going])
        bounds[chosen] = np.fmax(bounds[chosen], programs.solve())
        going = ~(bounds[chosen] > threshold)
        if not len(chosen := chosen[going]):
            break
        programs.keep(going)
    return bounds, positions, estimates


@np.errstate(all="ignore")
def _fence_limits(landscape: Landscape, cells: Cells) -> list[Floats]:
    """Vertex values (B, V) of affine functions that are at most zero wherever the fences allow."""
    limits: list[Floats] = []
    for fence in landscape.problem.region.fences:
        normals, offsets = fence.half_planes(cells.lower, cells.upper)
        if normals.any():
            vertices, slack = landscape.footprint(cells)
            spokes = (vertices - cells.centres[:, None]).transpose(0, 2, 1)
            lost = slack[:, :, None] + ROUNDING * np.abs(spokes)
            rows = normals @ spokes - np.abs(normals) @ lost - offsets[:, :, None]
            limits += list(
                np.where(np.isfinite(rows).all(axis=2, keepdims=True), rows, -1.0).transpose(1, 0, 2)
            )
    return limits


@np.errstate(all="ignore")
def _limits(region: Region, cells: Cells) -> list[Floats]:
    """Vertex values (B, V) of a concave minorant of -g, for each side g >= 0 that can fail."""
    if not region.constraints:
        return []
    tape, limits = region.tape, []
    enclosure = Enclosure(tape, cells.lower, cells.upper)
    spokes, reading = cells.spokes[:, :, tape.variables], tape.read(cells.centres)
    noise = enclosure.noise()
    for sign, needed in ((-1, region.equalities | ~(enclosure.low >= 0).all(axis=0)), (1, region.equalities)):
        if not needed.any():
            continue
        values, slopes = enclosure.below(cells.centres, sign=sign)
        for j in np.flatnonzero(needed):
            if (curvatures := region.constraints[j].curvatures) is None:
                steps, row = spokes * slopes[:, j, None], values[:, j, None]
            else:
                # A quadratic is its tangent plus its second-order part, whose concave half can stay.
                used, sizes, axes = curvatures
                steps = sign * cells.spokes * reading.slopes[:, j, None]
                bends = np.minimum(sign * sizes, 0) - ROUNDING * len(sizes) * np.abs(sizes).max()
                row = (cells.spokes[:, :, used] @ axes) ** 2 @ bends
                row += (sign * reading.values[:, j] - noise[:, j])[:, None]
            row = row + steps.sum(axis=2) - ROUNDING * np.abs(steps).sum(axis=2)
            limits.append(np.where(np.isfinite(row).all(axis=1, keepdims=True), row, -1.0))
    return limits
