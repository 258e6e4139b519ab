"""What the bounds rest on: no site in a box gains more than its bound, or serves a set that is not listed."""

import numpy as np
import pytest

from omloc.facilities.covers.reach_sets import reach_sets
from omloc.facilities.covers.set_cover import integer_cover, linear_bound
from omloc.facilities.ground.clients import Clients
from omloc.facilities.ground.terrain import TERRAINS
from omloc.facilities.kernels.gains import bound_boxes
from omloc.facilities.lagrangian.rank_bounds import combined
from omloc.model.budget import Budget
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.objectives.lambdas import Lambda
from omloc.model.settings import Settings

SPACES = [(d, {"norm": norm}) for d in (1, 2, 3) for norm in ("2", "1", "inf", "3/2", "5")]
SPACES += [(2, {"metric": "greatcircle"})] * 4


def scene(random, d, options, n=12):
    """The problem, its points as the engines see them, and the ends of its box."""
    ends = np.array([180.0, 90.0]) if "metric" in options else np.ones(d)
    points = np.round(random.uniform(-1, 1, (n, d)), random.choice([1, 9])) * ends
    problem = build_problem(Demand(points), Settings(**options))[0].within(-ends, ends)
    terrain = TERRAINS[problem.space.metric](problem, points[0], True)
    table = np.column_stack([terrain.places(points), random.uniform(0.2, 1, n), np.full(n, np.inf)])
    return problem, Clients(terrain, table, np.array([0, n // 2, n])), ends


@pytest.mark.parametrize(("seed", "space"), list(enumerate(SPACES)))
def test_no_site_in_a_box_gains_more_than_its_bound(seed, space):
    random = np.random.default_rng(seed)
    problem, plain, ends = scene(random, *space)
    terrain, d = plain.terrain, problem.dimension
    for power, free in ((1, 0.0), (2, 0.0), (1, 0.2)):
        clients = Clients(terrain, plain.table, plain.starts, power, free)
        prices = clients.weights * random.uniform(0, 4, len(clients)) ** power
        middles = random.uniform(-1, 1, (150, d)) * ends
        middles[:50] = random.choice(problem.points, 50)
        sides = ends * 10 ** random.uniform(-3, 0.3, (150, 1)) * random.random((2, 150, d))
        lower, upper = np.maximum(middles - sides[0], -ends), np.minimum(middles + sides[1], ends)
        found, corners = np.zeros((150, 2)), np.zeros((2, 8 if d == 3 else 4))
        bound_boxes(clients.rule, clients.market(prices), terrain.boxes(lower, upper), 0.0, corners, found)
        shares = np.vstack([np.full(d, 0.5), np.clip(random.uniform(-0.5, 1.5, (60, d)), 0, 1)])
        distances = problem.distances(lower + shares[:, None] * (upper - lower)) / problem.space.scale
        gains = np.maximum(prices - np.maximum(clients.weights * distances**power - free, 0), 0).sum(axis=-1)
        assert (gains.max(axis=0) <= found[:, 0] + 1e-12).all()
        assert found[:, 1] == pytest.approx(gains[0], abs=1e-6)
        assert np.median(found[:, 0] - gains.max(axis=0)) < 0.005 * prices.sum()


@pytest.mark.parametrize(("seed", "space"), list(enumerate(SPACES))[::2])
def test_whoever_a_site_serves_lies_in_a_listed_set(seed, space):
    random = np.random.default_rng(seed)
    problem, clients, ends = scene(random, *space)
    sets = reach_sets(clients, 0.4, 0.4 + 1e-7, Budget())
    sites = random.uniform(-1, 1, (3000, problem.dimension)) * ends
    served = clients.weights * problem.distances(sites) / problem.space.scale <= 0.4
    assert (served @ ~sets.serves.T).all(axis=1).sum() == 0
    paid = clients.weights * clients.terrain.distances(sets.sites[:, None], clients.places)
    assert sets.sure.any() and (paid * sets.serves)[sets.sure].max() <= 0.4 + 2e-7


def test_two_odd_rings_need_more_sets_than_their_linear_bound():
    ring = np.eye(5, dtype=bool) | np.roll(np.eye(5, dtype=bool), 1, axis=1)
    serves = np.kron(np.eye(2, dtype=bool), ring)
    bound, prices = linear_bound(serves)
    assert bound.needed == 5
    assert integer_cover(serves, prices, 5, 1e9, Budget()).needed == 6
    assert serves[integer_cover(serves, prices, 6, 1e9, Budget()).chosen].any(axis=0).all()


def test_bounds_on_ranges_of_ranks_never_combine_to_more_than_the_value():
    random = np.random.default_rng(0)
    for _ in range(40):
        costs, lambdas = np.sort(random.random(8))[::-1], Lambda.from_runs(random.integers(3, size=8))
        ranges = [sorted(random.choice(9, 2, replace=False)) for _ in range(3)]
        assert combined(lambdas, {(a, b): costs[a:b].sum() for a, b in ranges}) <= lambdas.dense @ costs
    assert combined(Lambda.from_runs([3, 1], [2, 6]), {(0, 2): 5.0, (0, 8): 7.0}) == pytest.approx(17)
