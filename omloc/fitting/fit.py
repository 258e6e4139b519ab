"""A fit from top to bottom."""

from importlib import import_module

from omloc.fitting.fit_statement import state_fit
from omloc.fitting.fit_task import prepare_fit, straight_fit
from omloc.model.demand import Demand
from omloc.model.fits.fit_result import FitResult
from omloc.model.fits.fit_settings import FitSettings
from omloc.solving.solve import Reporter, budget_of

_ENGINES = {
    "zone": "minimum_zone",
    "least-squares": "least_squares",
    "circumscribed": "circumscribed",
    "inscribed": "inscribed",
}
"""Each is a function in the module of its name: (specimen, tol, budget) -> candidate."""


def fit_demand(demand: Demand, settings: FitSettings, progress: Reporter = None) -> FitResult:
    budget, name = budget_of(settings, progress), _ENGINES[settings.criterion]
    engine = getattr(import_module(f"omloc.fitting.{name}"), name)
    with budget.catching_interrupts(), budget.limiting_threads():
        task = prepare_fit(demand, settings)
        best = engine(task.specimen, settings.tol, budget)
        if best.rivalled and best.gap <= settings.tol:
            raise straight_fit(task.shape)
        return state_fit(task, best, budget)
