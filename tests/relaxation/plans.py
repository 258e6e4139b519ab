from omloc.model.budget import Budget
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand, point_array
from omloc.model.settings import Settings
from omloc.relaxation.plan import Plan
from omloc.search.direct import rough_incumbent
from omloc.search.enclosure.extent import enclose


def inner_problem(points, weights=None, **options):
    """The problem as the engines see it."""
    demand = None if points is None else Demand(point_array(points)).weighted(weights)
    problem = build_problem(demand, Settings.from_mapping(options))[0].normalised()[0]
    return enclose(problem, problem.bounding_box if problem.n else None, Budget()).problem


def plan_of(points, formulation="tight", order=None, **options):
    problem = inner_problem(points, **options)
    return Plan.of(problem, formulation, order, False, rough_incumbent(problem, None).value)
