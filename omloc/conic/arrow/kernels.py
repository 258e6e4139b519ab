"""The compiled steps of an iteration, each over the packs `first` .. `last` - 1 of one family.

With S = F(y), Y = S^-1 and a target mu, the HKM direction is

    dS = F(y + dy) - S,    dZ = mu Y - Z - sym((Z dS + correction) Y),

and (dy, dm) make the dual residual and the equalities vanish. `aim` sets dS and dZ for dy = 0; then
`reduce` and `extend` remove what is left of the residual, once to solve and again to refine.
"""

from typing import NamedTuple

from omloc.conic.arrow.dense import (
    Pointer,
    add_product,
    cholesky,
    dot,
    eliminate,
    fill,
    invert,
    lower_row,
    subtract_symmetrised,
)
from omloc.conic.arrow.lanes import at, if_above, skip, splat
from omloc.conic.arrow.layout import Data, Pattern
from omloc.conic.arrow.operators import add_curvature, add_links, evaluate, subtract_forces
from omloc.model.arrays import Floats
from omloc.runtime.compiled import cached_kernel, routine

PRODUCT, VALUE, DUAL_VALUE, DUAL_MISS, PRIMAL_MISS, SLACK_CHANGE, DUAL_CHANGE, BOTH_CHANGE = range(8)
"""The places in `Scratch.sums`."""


class State(NamedTuple):
    """Arrays (packs, length, LANES). A `vector` holds a clique's unknowns, the border's too."""

    vector: Floats
    change: Floats
    residual: Floats
    reduced: Floats
    slack: Floats
    slack_change: Floats
    slack_miss: Floats
    inverse: Floats
    dual: Floats
    dual_change: Floats
    factor: Floats
    penalty: Floats


class Scratch(NamedTuple):
    """One thread's arrays (rows, length, LANES). The last three add up what its packs give to the whole."""

    lower: Floats
    work: Floats
    border_matrix: Floats
    border_vector: Floats
    sums: Floats


@routine
def _absolute_sum(values: Pointer, length: int) -> Pointer:
    total = splat(0.0)
    for k in range(length):
        total += if_above(values[k], splat(0.0), values[k], splat(0.0) - values[k])
    return total


@routine
def _factor_row(factor: Pointer, i: int, inner: int) -> Pointer:
    return lower_row(factor, i) if i <= inner else skip(lower_row(factor, inner), (i - inner) * inner)


@routine
def _hand_to_border(scratch: Scratch, pattern: Pattern, values: Pointer, mask: Pointer) -> None:
    border = at(scratch.border_vector, 0)
    for k in range(pattern.unknowns - pattern.inner):
        border[k] += mask[0] * values[pattern.inner + k]


@cached_kernel
def measure(pattern: Pattern, data: Data, state: State, scratch: Scratch, first: int, last: int) -> None:
    """The residuals and both objectives."""
    sums, length = at(scratch.sums, 0), int(pattern.matrix_start[-1])
    for pack in range(first, last):
        vector, residual, cost, mask = (
            at(state.vector, pack),
            at(state.residual, pack),
            at(data.cost, pack),
            at(data.mask, pack),
        )
        slack, miss, dual, terms = (
            at(state.slack, pack),
            at(state.slack_miss, pack),
            at(state.dual, pack),
            at(data.terms, pack),
        )
        for block in range(len(pattern.sizes)):
            evaluate(skip(miss, pattern.matrix_start[block]), pattern, block, terms, vector)
        for k in range(length):
            miss[k] -= slack[k]
        for k in range(pattern.unknowns + 1):
            residual[k] = cost[k]
        subtract_forces(residual, pattern, terms, at(data.links, pack), dual, vector)
        _hand_to_border(scratch, pattern, residual, mask)
        unmet = _absolute_sum(skip(residual, pattern.positive), pattern.inner - pattern.positive)
        sums[PRODUCT] += mask[0] * dot(slack, dual, length)
        sums[VALUE] += mask[0] * dot(cost, vector, pattern.unknowns)
        sums[DUAL_VALUE] += mask[0] * residual[pattern.unknowns]
        sums[DUAL_MISS] += mask[0] * _absolute_sum(residual, pattern.positive)
        sums[PRIMAL_MISS] += mask[0] * (_absolute_sum(miss, length) + unmet)


@cached_kernel
def factorise(pattern: Pattern, data: Data, state: State, scratch: Scratch, first: int, last: int) -> bool:
    """Eliminates each clique's own unknowns. False if a slack has lost its positivity to rounding."""
    lower, border, size, inner = (
        at(scratch.lower, 0),
        at(scratch.border_matrix, 0),
        pattern.unknowns,
        pattern.inner,
    )
    for pack in range(first, last):
        fill(lower, (size + 1) * (size + 2) // 2, splat(0.0))
        for block in range(len(pattern.sizes)):
            start, order = pattern.matrix_start[block], int(pattern.sizes[block])
            slack, inverse = skip(at(state.slack, pack), start), skip(at(state.inverse, pack), start)
            if not cholesky(at(scratch.work, 0), slack, slack, 0.0, order):
                return False
            invert(inverse, at(scratch.work, 0), order, at(scratch.work, 1))
            dual = skip(at(state.dual, pack), start)
            add_curvature(lower, pattern, block, at(data.terms, pack), dual, inverse, at(scratch.work, 0))
        penalty = at(state.penalty, pack)
        penalty[0] = splat(0.0)
        for i in range(pattern.positive):
            penalty[0] += splat(1e-3 / pattern.positive) * lower_row(lower, i)[i]
        add_links(lower, pattern, at(data.links, pack), penalty)
        eliminate(lower, size, pattern.positive, inner)
        mask = at(data.mask, pack)[0]
        for i in range(size):
            row, kept = lower_row(lower, i), _factor_row(at(state.factor, pack), i, inner)
            for j in range(min(i + 1, inner)):
                kept[j] = row[j]
            for j in range(inner, i + 1):
                lower_row(border, i - inner)[j - inner] += mask * row[j]
    return True


@cached_kernel
def aim(
    pattern: Pattern,
    data: Data,
    state: State,
    scratch: Scratch,
    first: int,
    last: int,
    mu: float,
    corrected: bool,
    feasible: bool,
) -> None:
    """With `corrected`, the last direction's dZ dS is Mehrotra's correction. If `feasible`, S = F(y)."""
    left = at(scratch.work, 0)
    for pack in range(first, last):
        fill(at(state.change, pack), pattern.unknowns + 1, splat(0.0))
        for block in range(len(pattern.sizes)):
            start, order = pattern.matrix_start[block], int(pattern.sizes[block])
            dual, inverse = skip(at(state.dual, pack), start), skip(at(state.inverse, pack), start)
            dual_change, slack_change = (
                skip(at(state.dual_change, pack), start),
                skip(at(state.slack_change, pack), start),
            )
            miss = skip(at(state.slack_miss, pack), start)
            fill(left, order * order, splat(0.0))
            if corrected:
                add_product(left, dual_change, slack_change, order)
            for k in range(order * order):
                slack_change[k] = splat(0.0) if feasible else miss[k]
                dual_change[k] = splat(mu) * inverse[k] - dual[k]
            if not feasible:
                add_product(left, dual, slack_change, order)
            if corrected or not feasible:
                subtract_symmetrised(dual_change, left, inverse, order, at(scratch.work, 1))


@cached_kernel
def reduce(pattern: Pattern, data: Data, state: State, scratch: Scratch, first: int, last: int) -> None:
    """The residual that the direction so far leaves, carried forward onto the border."""
    positive, inner, sums = pattern.positive, pattern.inner, at(scratch.sums, 0)
    for pack in range(first, last):
        reduced, residual, links, mask = (
            at(state.reduced, pack),
            at(state.residual, pack),
            at(data.links, pack),
            at(data.mask, pack),
        )
        for k in range(pattern.unknowns + 1):
            reduced[k] = residual[k]
        subtract_forces(
            reduced, pattern, at(data.terms, pack), links, at(state.dual_change, pack), at(state.change, pack)
        )
        sums[DUAL_MISS] += mask[0] * _absolute_sum(reduced, positive)
        for link in range(len(pattern.link_moment)):
            if pattern.link_multiplier[link] < inner:
                reduced[pattern.link_moment[link]] -= (
                    at(state.penalty, pack)[0] * links[link] * reduced[pattern.link_multiplier[link]]
                )
        for i in range(pattern.unknowns):
            row = _factor_row(at(state.factor, pack), i, inner)
            value = reduced[i] - dot(row, reduced, min(i, inner))
            reduced[i] = value * row[i] if i < inner else value
        _hand_to_border(scratch, pattern, reduced, mask)


@cached_kernel
def extend(
    pattern: Pattern, data: Data, state: State, scratch: Scratch, first: int, last: int, border: Floats
) -> None:
    """From the border's solution back to the cliques, and into the direction."""
    inner, left, image = pattern.inner, at(scratch.work, 0), at(scratch.work, 2)
    for pack in range(first, last):
        solution, change = at(state.reduced, pack), at(state.change, pack)
        for i in range(pattern.positive, inner):
            solution[i] = splat(0.0) - solution[i]
        solution[pattern.unknowns] = splat(0.0)
        for i in range(pattern.unknowns - 1, -1, -1):
            row = _factor_row(at(state.factor, pack), i, inner)
            value = solution[i] = (
                solution[i] * row[i] if i < inner else splat(border[pattern.border[i - inner]])
            )
            change[i] -= value
            for j in range(min(i, inner)):
                solution[j] -= row[j] * value
        for block in range(len(pattern.sizes)):
            start, order = pattern.matrix_start[block], int(pattern.sizes[block])
            evaluate(image, pattern, block, at(data.terms, pack), solution)
            slack_change = skip(at(state.slack_change, pack), start)
            for k in range(order * order):
                image[k] = splat(0.0) - image[k]
                slack_change[k] += image[k]
                left[k] = splat(0.0)
            add_product(left, skip(at(state.dual, pack), start), image, order)
            inverse = skip(at(state.inverse, pack), start)
            subtract_symmetrised(
                skip(at(state.dual_change, pack), start), left, inverse, order, at(scratch.work, 1)
            )


@routine
def _longest(step: float, matrices: Pointer, changes: Pointer, pattern: Pattern, work: Pointer) -> float:
    """The longest step up to `step` that keeps every block positive, rounded down to a fixed ladder."""
    for block in range(len(pattern.sizes)):
        start, order = pattern.matrix_start[block], int(pattern.sizes[block])
        while step > 1e-8 and not cholesky(work, skip(matrices, start), skip(changes, start), step, order):
            step = 1.0 if step > 1 else 1 - max(1.6 * (1 - step), 0.002) if step > 0.9 else 0.93 * step
    return step


@cached_kernel
def reach(
    pattern: Pattern, data: Data, state: State, scratch: Scratch, first: int, last: int, most: float
) -> tuple[float, float]:
    """The longest primal and dual steps, and the products that say what any step does to <S, Z>."""
    primal = dual_step = most
    sums, length = at(scratch.sums, 0), int(pattern.matrix_start[-1])
    for pack in range(first, last):
        slack, slack_change = at(state.slack, pack), at(state.slack_change, pack)
        dual, dual_change, mask = at(state.dual, pack), at(state.dual_change, pack), at(data.mask, pack)[0]
        primal = _longest(primal, slack, slack_change, pattern, at(scratch.work, 0))
        dual_step = _longest(dual_step, dual, dual_change, pattern, at(scratch.work, 0))
        sums[SLACK_CHANGE] += mask * dot(slack_change, dual, length)
        sums[DUAL_CHANGE] += mask * dot(slack, dual_change, length)
        sums[BOTH_CHANGE] += mask * dot(slack_change, dual_change, length)
    return primal, dual_step


@cached_kernel
def advance(values: Floats, changes: Floats, step: float, first: int, last: int) -> None:
    for pack in range(first, last):
        value, change = at(values, pack), at(changes, pack)
        for k in range(values.shape[1]):
            value[k] += splat(step) * change[k]
