"""From the user's points and options to what is fitted, with all that is guessed on the way said in words."""

from dataclasses import dataclass

import numpy as np

from omloc.fitting.shape_choice import is_band, likely_shape
from omloc.fitting.specimen import Specimen
from omloc.model.arrays import EPS, Floats, Ints
from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.fits.deviations import cartesian
from omloc.model.fits.fit_settings import FitSettings

_UNSURE_PLANE = 0.3
_SAMPLE = 256


@dataclass(frozen=True, eq=False)
class FitTask:
    """`points` (m, d) are Cartesian, and `rows` are their places in the demand, unless they are all of it."""

    demand: Demand
    settings: FitSettings
    points: Floats
    weights: Floats | None
    rows: Ints | None
    shape: str
    specimen: Specimen
    normal: Floats | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def unit(self) -> str | None:
        return next(iter(_length_units(self.demand, self.settings)), None)


def straight_fit(shape: str) -> InputError:
    if shape == "circle":
        return InputError("a straight line fits these points as well as any circle, so they fix no centre")
    return InputError(
        "a plane fits these points as well as any sphere, so they fix no centre; a ring needs shape circle"
    )


def prepare_fit(demand: Demand, settings: FitSettings) -> FitTask:
    notes, warnings = list(demand.notes), list(demand.warnings)
    points = _positions(demand, settings, warnings)
    weights, rows = demand.weights, None
    if weights is not None and not weights.all():
        rows = np.flatnonzero(weights)
        notes.append(f"points of weight zero are left out: {len(points) - len(rows):,} of {len(points):,}")
        points, weights = points[rows], weights[rows]
    if weights is not None and settings.criterion != "least-squares":
        if np.ptp(weights):
            warnings.append(
                f"only least-squares takes weights; in {settings.criterion} all points count alike"
            )
        weights = None
    if len(points) < (least := 4 if settings.shape == "sphere" else 3):
        raise InputError(f"a {settings.shape or 'circle'} needs at least {least} points, not {len(points)}")
    specimen = Specimen.of(points, None if weights is None else weights / weights.max())
    # Points on a line stray from it by the rounding of their coordinates.
    rounding = 4 * EPS * (1 + float(np.abs(specimen.origin).max()) / specimen.length)
    if not specimen.widths[0]:
        raise InputError("all points are in one place, so they fix no circle")
    if specimen.widths[1] <= rounding:
        raise straight_fit("circle")
    shape, normal = settings.shape or "circle", None
    if specimen.dimension == 3:
        shape = settings.shape or likely_shape(specimen)
        if shape == "sphere" and specimen.widths[2] <= rounding:
            raise straight_fit(shape)
        _remark_on_shape(specimen, shape, settings, notes, warnings)
    if specimen.dimension == 3 and shape == "circle":
        normal = specimen.axes[2] * np.sign(specimen.axes[2, np.abs(specimen.axes[2]).argmax()]) + 0.0
        specimen = specimen.flattened()
    return FitTask(demand, settings, points, weights, rows, shape, specimen, normal, (*notes,), (*warnings,))


def _positions(demand: Demand, settings: FitSettings, warnings: list[str]) -> Floats:
    points, d = demand.points, demand.points.shape[1]
    if demand.geographic or demand.latitude_axis is not None:
        raise InputError("latitude and longitude are no lengths; project the points to x and y for a fit")
    if len(units := _length_units(demand, settings)) > 1:
        raise InputError(
            f"the coordinates are in {' and '.join(units)}; a fit needs one unit of length, or polar"
        )
    if settings.polar and d != 2:
        raise InputError(f"polar takes two columns, angle and radius, not {d}; choose them with coords")
    if d not in (2, 3):
        raise InputError(f"a fit needs two or three coordinates, not {d}; choose them with coords")
    if d == 2 and settings.shape == "sphere":
        raise InputError("a sphere needs three coordinates, and there are two")
    if settings.polar is None and d == 2 and _looks_polar(points):
        warnings.append("the points are taken as x and y; if they are angle and radius, give polar")
    if not settings.polar:
        return points
    if (negative := points[:, 1] < 0).any():
        first = int(negative.argmax())
        raise InputError(
            f"point {first + 1} has the negative radius {points[first, 1]:g}; polar takes the angle first, "
            "and to deviations the nominal radius must be added"
        )
    if 0 < np.ptp(points[:, 0]) <= 2.1 * np.pi and not any(demand.units[:1]):
        warnings.append(
            f"the angles are taken as degrees, and span only {np.ptp(points[:, 0]):.3g}; "
            "if they are radians, convert them or name the column 'angle (rad)'"
        )
    return cartesian(demand)


def _looks_polar(points: Floats) -> bool:
    """Most of a turn in degrees, beside a positive number that hardly changes."""
    angles, radii = points[:: -(-len(points) // _SAMPLE)].T
    steady = np.ptp(radii) < min(0.1 * radii.min(), 0.02 * np.ptp(angles))
    return bool(steady and angles.min() >= -180 and angles.max() <= 360 and np.ptp(angles) >= 180)


def _length_units(demand: Demand, settings: FitSettings) -> list[str]:
    units = filter(None, demand.units[1:] if settings.polar else demand.units)
    # Two letters tell the units of length apart, and make one of in and inch.
    return list({unit[:2]: unit for unit in units}.values())


def _remark_on_shape(
    specimen: Specimen, shape: str, settings: FitSettings, notes: list[str], warnings: list[str]
) -> None:
    if settings.shape is None and shape == "circle":
        notes.append("the points lie nearly in one plane, so a circle is fitted; shape sphere fits a sphere")
    elif settings.shape is None and is_band(specimen):
        warnings.append(
            "a sphere is fitted, but the points form a narrow band; for a ring, give shape circle"
        )
    elif settings.shape is None:
        notes.append("the points lie on no flat ring, so a sphere is fitted; shape circle fits a circle")
    if shape == "circle" and specimen.widths[2] > _UNSURE_PLANE * specimen.widths[1]:
        warnings.append("the points stray far from their plane, which may not be square to the part's axis")
