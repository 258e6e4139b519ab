"""A network that is given, beside the best one."""

from dataclasses import replace
from typing import Any

import numpy as np

from omloc.facilities.network_audit import facilities_of, network_value
from omloc.facilities.planning import solve_network
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.network import minimised, positions_of
from omloc.model.network_options import Sites
from omloc.model.result import Evaluation
from omloc.model.settings import Settings
from omloc.solving.audit.placement import is_inside
from omloc.solving.solve import Reporter


def evaluate_network(
    demand: Demand | None, settings: Settings, at: Sites | None, progress: Reporter = None
) -> Evaluation:
    """The network is the existing facilities and the sites `at`.

    The best one has new sites in place of those `at`. With none, and no count asked for, all may move.
    """
    problem = build_problem(demand, settings)[0]
    existing, new = positions_of(settings.existing, problem, "existing"), positions_of(at, problem, "at")
    if not len(existing) + len(new):
        raise InputError("evaluate needs the existing sites, such as --at 1,2 or --existing depots.csv")
    if isinstance(settings.facilities, range):
        raise InputError("evaluate compares with one count of facilities, not with a range")
    movable, changes = new, dict[str, Any]()
    if settings.facilities is None and settings.max_distance is None:
        movable = new if len(new) else existing
        changes = {"facilities": len(movable)} | ({} if len(new) else {"existing": None})
    optimum = solve_network(demand, replace(settings, **changes), progress)
    value, distances = network_value(minimised(problem, settings), np.vstack([existing, new]))
    region, grain = problem.region, problem.spread / 1000
    feasible = all(is_inside(region, problem.space.beside(site, region.lower), grain) for site in movable)
    excess = None if optimum.objective is None else value - optimum.objective
    sites = np.vstack([existing, new])
    return Evaluation(
        tuple(sites[0].tolist()) if len(sites) == 1 else tuple(new[0].tolist()) if len(new) == 1 else (),
        value,
        feasible,
        excess,
        100 * excess / optimum.objective if excess is not None and optimum.objective else None,
        optimum,
        problem.mean(distances),
        float(distances.max()),
        facilities_of(problem, existing, settings.existing_sites, new),
    )
