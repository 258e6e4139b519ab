"""Random polynomials and fractions, of degree up to 16."""

import operator
from functools import reduce
from math import comb

from tests.sweep.drawing.scene import coefficient, short, weighted
from tests.sweep.oracle.formula import number, offsets, total, variable


def even_degree(rng, most=16):
    return min(weighted(rng, {2: 8, 4: 4, 6: 2, 8: 2, 10: 1, 12: 1, 14: 0.5, 16: 2}), most)


def raised(base, exponent):
    return base if exponent == 1 else base**exponent


def scaled(factor, formula):
    return formula if factor == 1 else factor * formula


def local(scene):
    """The coordinates, measured from the centre in the scene's size."""
    return [offset if scene.size == 1 else offset / scene.size for offset in offsets(scene.centre)]


def polynomial(rng, variables, most=16, wild=0.15):
    terms = []
    for _ in range(rng.randint(1, 4)):
        degree = rng.randint(1, even_degree(rng, most))
        picks = [rng.randrange(len(variables)) for _ in range(2)]
        factors = [picks[rng.random() < 0.3] for _ in range(degree)]
        powers = [raised(variables[j], factors.count(j)) for j in sorted(set(factors))]
        terms.append(scaled(rng.choice([1, -1]) * coefficient(rng, wild), reduce(operator.mul, powers)))
    return total(terms)


def bowl(rng, variables, most=16, wild=0.15):
    """Zero where all the variables are, and positive elsewhere."""
    return total(scaled(coefficient(rng, wild), v ** even_degree(rng, most)) for v in variables)


def _written_out(rng, scene):
    """A bowl with its brackets multiplied out, so that its terms cancel near the centre."""
    terms = []
    for j, c in enumerate(scene.centre):
        x, k = variable(f"x{j + 1}"), even_degree(rng, 16 if scene.dimension == 1 else 8)
        terms += [scaled(comb(k, i) * (-c) ** (k - i), raised(x, i)) for i in range(k, 0, -1) if c or i == k]
        terms.append(number(c**k))
    return total(terms)


def _valley(rng, scene):
    y = local(scene)
    return 100 * (y[-1] - y[0] ** 2 - 2 * y[0]) ** 2 + y[0] ** 2


def _wells(rng, scene):
    def well():
        depth = abs(short(rng)) + coefficient(rng, 0) / 100
        return 1 / (total((y - short(rng, 2)) ** 2 for y in local(scene)) + depth)

    return -total(well() for _ in range(rng.randint(1, 3)))


_FAMILIES = {
    # The least value of the first three is planted at the centre.
    lambda rng, scene: bowl(rng, offsets(scene.centre), wild=0.4): 3,
    _written_out: 1,
    _valley: 1,
    _wells: 2,
    lambda rng, scene: bowl(rng, local(scene)) + polynomial(rng, local(scene), 2): 3,
    lambda rng, scene: polynomial(rng, local(scene)): 3,
    lambda rng, scene: polynomial(rng, local(scene), 4) / (coefficient(rng) + bowl(rng, local(scene))): 2,
    lambda rng, scene: local(scene)[0] + 1 / (1 + bowl(rng, local(scene))): 1,
}


def function(rng, scene):
    """Defined everywhere."""
    formula = weighted(rng, _FAMILIES)(rng, scene)
    formula = scaled(coefficient(rng, 1), formula) if rng.random() < 0.15 else formula
    return formula + rng.choice([1, -1]) * coefficient(rng, 0.1) if rng.random() < 0.5 else formula


def lambdas(rng, scene, count):
    """Numbers of any sign, or polynomials."""
    if count == 1 and rng.random() < 0.8:
        return [number(1)]
    varying = rng.random() < 0.35
    return [
        polynomial(rng, local(scene), 2, 0.05) + 1
        if varying and rng.random() < 0.6
        else number(rng.choice([1, 1, 2, 0, -1, short(rng, 3)]))
        for _ in range(count)
    ]
