"""Lifting z = |x - a|_p.

Where the objective grows with every distance, z >= |x - a| is enough. Elsewhere the lift is `exact`.
"""

from fractions import Fraction
from itertools import product

import numpy as np

from omloc.model.arrays import EPS, Floats
from omloc.model.spaces.norms import Norm
from omloc.relaxation.algebra import Coefficient, Poly, total
from omloc.relaxation.lifted import Cliques

_MOST_SIGN_PATTERNS = 8


def is_narrow(near: Floats, far: Floats) -> np.ndarray:
    """A distance that hardly varies over the box is all but linear on it."""
    return far - near < 0.02 * near


def tie_distance(cliques: Cliques, z: Poly, offsets: list[Poly], norm: Norm, exact: bool) -> None:
    """`offsets` are the coordinates of x - a."""
    printed = cliques.program.printed
    if printed:
        cliques.require(z)
    if norm.ratio == 2:
        cliques.equate(z**2 - total(offset**2 for offset in offsets), lead=z**2)
        # On a narrow range the equality alone is exact to second order, and the cone would leave no interior.
        if not printed and (cliques.program.exact_at_first_order or not is_narrow(*z.range).all()):
            null = [(0, z), (1, z)] if len(offsets) == 1 else [(0, z)]
            cliques.require_semidefinite(_cone(offsets, z), null)
    elif printed and norm.ratio is not None:
        _tie_by_powers(cliques, z, offsets, norm.ratio, exact)
    else:
        _require_within(cliques, offsets, z, norm)
        if exact:
            _require_attained(cliques, offsets, z, norm)


def pin_distance(cliques: Cliques, z: Poly, offsets: list[Poly], norm: Norm) -> None:
    """On a presolved box, z between two parallel planes: exact to second order, where cones have no room."""
    middles = np.stack([offset.terms[()] for offset in offsets], axis=-1)
    miss, error = z - norm.lengths(middles), 4 * EPS * z.range[1]
    for offset, (low, high) in zip(offsets, _gradient_ranges(offsets, z, norm), strict=True):
        step = offset - offset.terms[()]
        miss, error = miss - (low + high) / 2 * step, error + (high - low) / 2 * step.range[1]
    cliques.require(error - miss)
    cliques.require(error + miss)


def _cone(vector: list[Poly], radius: Poly) -> list[list[Poly]]:
    """Semidefinite exactly if the Euclidean |vector| <= radius."""
    rows = [
        [entry, *(radius if i == j else Poly({}) for j in range(len(vector)))]
        for i, entry in enumerate(vector)
    ]
    return [[radius, *vector], *rows]


def _require_within(cliques: Cliques, vector: list[Poly], radius: Poly, norm: Norm) -> None:
    """|vector| <= radius, as linear matrix inequalities."""
    most = radius.range[1]
    if norm.ratio is None:
        for entry, sign in product(vector, (1, -1)):
            cliques.require(radius - sign * entry)
    elif norm.ratio == 1 and 2 ** len(vector) <= _MOST_SIGN_PATTERNS:
        for signs in product((1, -1), repeat=len(vector)):
            cliques.require(radius - total(sign * entry for sign, entry in zip(signs, vector, strict=True)))
    else:
        # sum_j |v_j|^p radius^(1 - p) <= radius, with one share of the radius for each coordinate.
        shares = []
        for entry in vector:
            size = _auxiliary(cliques, most)
            cliques.require(size - entry)
            cliques.require(size + entry)
            shares.append(size if norm.ratio == 1 else _auxiliary(cliques, most))
            if norm.ratio > 1:
                _require_below_mean(cliques, size, shares[-1], radius, 1 / norm.ratio)
        cliques.require(radius - total(shares))


def _auxiliary(cliques: Cliques, most: Coefficient) -> Poly:
    return cliques.variable(0 * most, most, linear=True, confined=False)


def _require_below_mean(cliques: Cliques, size: Poly, first: Poly, second: Poly, weight: Fraction) -> None:
    """size <= first^weight second^(1 - weight), as a tower of 2x2 blocks.

    With weight = s/r this says that size is at most the geometric mean of 2^k >= r factors: s copies
    of first, r - s of second, and the rest size itself. Halving that list needs at most 2k blocks.
    """
    s, r = weight.numerator, weight.denominator
    factors = sorted(
        [(s, first), (r - s, second), (2 ** (r - 1).bit_length() - r, size)], key=lambda f: -f[0]
    )

    def mean(start: int, stop: int, top: Poly | None = None) -> Poly:
        end = 0
        for copies, factor in factors:
            if end <= start and stop <= (end := end + copies):
                return factor
        node, middle = top or _auxiliary(cliques, second.range[1]), (start + stop) // 2
        cliques.require_semidefinite([[mean(start, middle), node], [node, mean(middle, stop)]])
        return node

    mean(0, sum(copies for copies, _ in factors), size)


def _require_attained(cliques: Cliques, offsets: list[Poly], z: Poly, norm: Norm) -> None:
    """z <= |x - a|, as z <= s . (x - a) for some s of dual norm at most 1. Degree 2 for every p."""
    directions = [cliques.variable(*ends) for ends in _gradient_ranges(offsets, z, norm)]
    _require_within(cliques, directions, Poly.of(1.0), norm.dual)
    cliques.require(total(s * offset for s, offset in zip(directions, offsets, strict=True)) - z)


def _gradient_ranges(offsets: list[Poly], z: Poly, norm: Norm) -> list[tuple[Coefficient, Coefficient]]:
    """Ranges of sign(v_j) (|v_j| / |v|)^(p - 1), a gradient of the norm."""
    near, far = np.maximum(z.range[0], 1e-300), z.range[1]
    ranges = []
    for low, high in (offset.range for offset in offsets):
        ends = np.array([low / np.where(low > 0, far, near), high / np.where(high > 0, near, far)])
        ends = np.clip(ends * (1 + 1e-12 * np.sign(ends) * np.array([-1, 1])[:, None]), -1, 1)
        ranges.append(tuple(np.sign(ends) * np.abs(ends) ** (norm.p - 1)))
    return ranges


def _tie_by_powers(cliques: Cliques, z: Poly, offsets: list[Poly], ratio: Fraction, exact: bool) -> None:
    """The paper's lift, v_j^s = |x_j - a_j|^r and z^r = (sum_j v_j)^s, with signs and exactness mended."""
    r, s = ratio.numerator, ratio.denominator
    powers = []
    for offset in offsets:
        most = np.maximum(-offset.range[0], offset.range[1])
        powers.append(power := cliques.variable(0 * most, most ** float(ratio)))
        cliques.require(power)
        if r % 2 == 0:
            cliques.equate(power**s - offset**r)
        elif exact:
            cliques.require(size := cliques.variable(0 * most, most))
            cliques.equate(size**2 - offset**2, lead=size**2)
            cliques.equate(power**s - size**r)
        else:
            cliques.require(power**s - offset**r)
            cliques.require(power**s + offset**r)
    cliques.equate(z**r - total(powers) ** s, lead=z**r)
