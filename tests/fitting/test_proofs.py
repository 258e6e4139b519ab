"""The steps that a bound rests on, each against sampled values; and the audit against engines that lie."""

import numpy as np
import pytest

import omloc
from omloc.fitting import inscribed, least_squares
from omloc.fitting.algebraic import confinement
from omloc.fitting.atlas import far_sheets
from omloc.fitting.charts import FarChart, home_of, radii_about
from omloc.fitting.criteria import objective_of
from omloc.fitting.far_landscape import ChartProblem, FarLandscape
from omloc.fitting.specimen import Specimen
from omloc.model.problem import unit_weights
from omloc.search.branching.bounding import bound_cells
from omloc.search.branching.landscape import Cells
from tests.fitting import parts


@pytest.mark.parametrize("d", [2, 3])
def test_radii_are_distances_and_stay_within_their_bends(d):
    rng = np.random.default_rng(d)
    columns = Specimen.of(rng.normal(size=(40, d))).columns
    closest = 0.0
    for _ in range(300):
        centre = np.append(rng.normal(size=d), rng.normal() * 10 ** rng.uniform(-2, 0.5))
        chart, place = home_of(columns, centre)
        radii, slopes = chart.linearised(place)
        distances = np.linalg.norm(centre[:-1, None] / centre[-1] - columns, axis=0)
        assert np.abs(radii - radii[0]) == pytest.approx(np.abs(distances - distances[0]), abs=1e-9)
        step = rng.normal(size=d) * 10 ** rng.uniform(-3, -0.5)
        allowed = chart.bends(place, radii, np.linalg.norm(step)) * (step @ step)
        shares = np.abs(chart.radii(place + step) - radii - step @ slopes) / allowed
        closest = max(closest, shares.max() if isinstance(chart, FarChart) else 0)
        assert shares.max() <= 1 + 1e-6
    assert closest > 0.4


@pytest.mark.parametrize("degrees", [360, 90, 10])
def test_no_centre_as_good_lies_beyond_the_confinement(degrees):
    rng = np.random.default_rng(degrees)
    specimen = Specimen.of(parts.arc(rng, 12, degrees, 1e-4))
    true = np.append(specimen.axes @ -specimen.origin / specimen.length, 1)
    chart, place = home_of(specimen.columns, true)
    others = place + rng.normal(size=(400, 2)) * 10 ** rng.uniform(-4, 1, (400, 1))
    reaches = [
        confinement(specimen, chart, place, radii_about(specimen.columns, chart.centre(other)).std())
        for other in others
    ]
    assert 0.4 < (np.linalg.norm(others - place, axis=1) / reaches).max() <= 1


@pytest.mark.parametrize("objective", [objective_of("least-squares", 9), objective_of("zone", 9)])
@pytest.mark.parametrize("d", [2, 3])
def test_far_boxes_are_bounded_below_their_values(d, objective):
    rng = np.random.default_rng(d)
    for sheet in far_sheets(Specimen.of(rng.random((9, d))).columns, 0.5):
        chart, region = sheet.chart, sheet.region
        problem = ChartProblem(
            "fit", chart.columns.T, unit_weights(9), objective, region, chart=chart, floor=0
        )
        middles, halves = (
            region.upper * rng.uniform(-0.6, 0.6, (100, d)),
            10 ** rng.uniform(-3, -0.7, (100, 1)),
        )
        cells = Cells(middles - halves, middles + halves)
        places = middles[:, None] + halves[:, None] * rng.uniform(-2, 2, (100, 200, d)).clip(-1, 1)
        least = problem.values(places).min(axis=1)
        bounds = bound_cells(FarLandscape(problem, chart), cells, np.inf)[0]
        assert (bounds <= least).all() and np.median(bounds / least) > 0.98


def test_the_proof_holds_from_a_point_that_is_no_minimum():
    rng = np.random.default_rng(1)
    for degrees, noise in [(360, 0.1), (360, 1e-3), (20, 1e-4)]:
        points = parts.arc(rng, 12, degrees, noise)
        specimen, (least, centre) = Specimen.of(points), parts.brute_force(points, "least-squares", rng)
        inner = np.append(specimen.axes @ (centre - specimen.origin) / specimen.length, 1)
        chart, place = home_of(specimen.columns, inner)
        steps = rng.normal(size=(100, 2)) * noise * 10 ** rng.uniform(-2, 1, (100, 1))
        models = [least_squares._Model.at(specimen, chart, place + step) for step in steps]
        highest = max(least_squares._least_variance(specimen, model) for model in models)
        assert 0.999 * least < 12 * highest * specimen.length**2 <= least


@pytest.mark.parametrize(
    ("module", "lie", "fault"),
    [
        (least_squares, lambda best: {"value": best.value / 2, "bound": best.value / 2}, "objective differs"),
        (least_squares, lambda best: {"bound": 2 * best.value}, "bound is beyond"),
        (inscribed, lambda best: {"corners": best.corners[:2]}, "outside the points' hull"),
    ],
)
def test_an_answer_that_fails_its_audit_is_never_optimal(monkeypatch, module, lie, fault):
    name = module.__name__.rpartition(".")[2]
    engine, points = getattr(module, name), parts.arc(np.random.default_rng(0), 9, 360, 0.01)
    honest = omloc.fit(points, criterion=name)

    def lying(*arguments):
        vars(best := engine(*arguments)).update(lie(best))
        return best

    monkeypatch.setattr(module, name, lying)
    result = omloc.fit(points, criterion=name)
    assert result.status == "limit" and fault in result.warnings[-1] and result.gap > 0.1
    assert (result.bound - honest.objective) * (1 if result.maximised else -1) > 0
