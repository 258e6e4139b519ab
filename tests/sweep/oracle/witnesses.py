"""Points that are exactly in the region, and as good as can be found: no bound may pass their values.

Floats only propose them. Each is then put into the region, tested and valued in fractions.
"""

from fractions import Fraction

import numpy as np

from tests.sweep.oracle.territory import around
from tests.sweep.oracle.two_ways import exactly

_CHAINS, _TRIES, _ROUNDS = 4, 48, 20
_SAMPLES = 200


def witnesses(truth, reported, ends):
    """Exact points (d,) within `ends` (2, d), some of them from the `reported` float locations."""
    territory, found = truth.territory, []
    if territory.empty:
        return found

    def keep(x):
        x = territory.onto(x[None])
        inside = territory.on_sphere or ((x >= ends[0]) & (x <= ends[1])).all()
        if feasible := inside and territory.holds(x)[0]:
            found.append(x[0])
        return feasible

    for x in (*territory.planted, *truth.hints, *_hunt(truth, reported, ends)):
        keep(exactly(x))
    for location in reported:
        # A reported point may be a hair outside, and its neighbour inside is the sharpest witness of all.
        x = exactly(location)
        if not keep(x):
            towards = [x + (other - x) * Fraction(1, 2**k) for k in (44, 34, 24) for other in found[:2]]
            any(map(keep, [*around(x, truth.reach(location)), *towards]))
    return list({tuple(x): x for x in found}.values())


def _hunt(truth, reported, ends):
    """A few random descents, from the best of many places and from the reported one."""
    rng, d, territory = np.random.default_rng(0), truth.points.shape[1], truth.territory

    def score(x):
        x = territory.onto(np.clip(x, *ends))
        values = truth.sign * truth.rough_values(x)
        allowed = territory.holds(x) & np.isfinite(values) & ((x >= ends[0]) & (x <= ends[1])).all(axis=1)
        return x, np.where(allowed, values, np.inf)

    known = np.array([*territory.planted, *truth.hints, *truth.points], dtype=float)
    steps = rng.normal(size=(_SAMPLES, d)) * truth.size * 10 ** rng.uniform(-3, 1, (_SAMPLES, 1))
    pool = [known, known[rng.integers(len(known), size=_SAMPLES)] + steps]
    if np.isfinite(ends).all():
        pool.append(ends[0] + (ends[1] - ends[0]) * rng.uniform(-0.1, 1.1, (_SAMPLES, d)))
    x, values = score(np.vstack(pool))
    best = np.argsort(values)[np.array([0, 5, 20])]
    x, values = score(np.vstack([x[best], reported[:1] or x[best[:1]]]))
    radii, chains = truth.size * np.array([0.3, 0.3, 1, 1e-4]), np.arange(_CHAINS)
    for _ in range(_ROUNDS):
        lengths = radii[:, None] * 10 ** rng.uniform(-1.5, 0.7, (_CHAINS, _TRIES))
        tried, scores = score(
            (x[:, None] + lengths[..., None] * rng.normal(size=(*lengths.shape, d))).reshape(-1, d)
        )
        pick = scores.reshape(_CHAINS, _TRIES).argmin(axis=1) + chains * _TRIES
        better = scores[pick] < values
        x[better], values[better] = tried[pick][better], scores[pick][better]
        radii = np.where(better, lengths.ravel()[pick], radii / 4)
    return [x[i] for i in np.argsort(values)[:2] if np.isfinite(values[i])]
