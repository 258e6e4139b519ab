"""The report on a fit, in the words of a drawing: centre, size, form, and the points that decide."""

import math
from collections.abc import Callable, Sequence

from omloc.model.fits.fit_result import FitResult
from omloc.model.result import Status
from omloc.writing.aligned_text import Block
from omloc.writing.fits.feature import Feature
from omloc.writing.plain_report import Rows, column_rows
from omloc.writing.wording import amount, coordinate, counted, duration, safe_bound, shortened, small

_WORDS = {
    # The fit's name, its radius, what is optimised, and what no other centre gives.
    "zone": ("Minimum zone", "middle of the zone", "width of the zone", "narrower zone"),
    "least-squares": (
        "Least-squares",
        "mean distance",
        "sum of squared deviations",
        "smaller sum of squares",
    ),
    "circumscribed": ("Minimum circumscribed", "largest distance", "radius", "smaller radius"),
    "inscribed": ("Maximum inscribed", "smallest distance", "radius", "larger radius"),
}
_FORMS = {"circle": "Roundness", "sphere": "Sphericity"}
_MOST_NAMED = 6
_FORM_DIGITS = 5
_MOST_DECIMALS = 14


def form_name(result: FitResult) -> str:
    return _FORMS[result.shape]


def fit_name(result: FitResult) -> str:
    return f"{_WORDS[result.criterion][0]} {result.shape}"


def length(result: FitResult, value: float) -> str:
    """All lengths of a fit have the same decimals: those that give its form error five digits."""
    is_noise = result.form_error <= 1e-11 * result.radius
    scale = max(result.form_error, (1e-5 if is_noise else 1e-8) * result.radius)
    decimals = _FORM_DIGITS - 1 - math.floor(math.log10(scale))
    if not 0 <= decimals <= _MOST_DECIMALS:
        return coordinate(value, 100 * scale)
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def with_unit(result: FitResult, text: str) -> str:
    return f"{text} {shortened(result.unit)}" if result.unit else text


def centre(feature: Feature) -> str:
    pairs = zip(feature.axes, feature.result.center, strict=True)
    text = ", ".join(f"{shortened(axis)} = {length(feature.result, x)}" for axis, x in pairs)
    return f"{text} ({shortened(feature.result.unit)})" if feature.result.unit else text


def feature_blocks(feature: Feature) -> list[Block]:
    result = feature.result
    _, radius_meaning, optimised, _ = _WORDS[result.criterion]

    def size(value: float) -> str:
        return with_unit(result, length(result, value))

    rows = [
        (form_name(result), f"{size(result.form_error)} (outer minus inner radius)"),
        ("Centre", centre(feature)),
        *_eccentricity(result),
        ("Diameter", size(result.diameter)),
        ("Radius", f"{size(result.radius)} ({radius_meaning})"),
        ("Outer radius", f"{size(result.outer_radius)}, at {_contacts(feature, result.outer_points)}"),
        ("Inner radius", f"{size(result.inner_radius)}, at {_contacts(feature, result.inner_points)}"),
    ]
    if result.normal is not None and result.flatness is not None:
        rows += [
            ("Plane", f"least squares, with the normal ({', '.join(_normal(result))})"),
            ("Flatness", f"{size(result.flatness)} (lowest to highest point)"),
        ]
    rows += [("Objective", f"{amount(result.objective)} ({optimised})"), ("Status", _verdict(result))]
    rows += [(_bound_name(result), f"{safe_bound(result.bound, result.maximised)} (gap {small(result.gap)})")]
    rows += [*column_rows(result.columns), ("Time", duration(result.seconds))]
    return [Block(f"{fit_name(result)}: {counted(result.n, 'point')} {_setting(result)}", rows)]


def grouped_blocks(features: Sequence[Feature], column: str) -> list[Block]:
    def table(title: str, header: list[str], cells: Callable[[Feature, FitResult], list[str]]) -> Block:
        rows = [[shortened(each.group or "(empty)", 100), *cells(each, each.result)] for each in features]
        return Block(title, rows, [shortened(column), *header])

    results = [feature.result for feature in features]
    first, shapes = results[0], list(dict.fromkeys(result.shape for result in results))
    unit, mixed = f", in {shortened(first.unit)}" if first.unit else "", len(shapes) > 1
    name = f"{_WORDS[first.criterion][0]} {' and '.join(f'{shape}s' for shape in shapes)}"
    blocks = [
        table(
            f"{name}: {counted(sum(r.n for r in results), 'point')}, {counted(len(results), 'group')}{unit}",
            ["n", *["Shape"] * mixed, "Form" if mixed else form_name(first), "Diameter", "Radius", "Status"],
            lambda _, r: [
                *(f"{r.n:,}", *[r.shape] * mixed, length(r, r.form_error)),
                *(length(r, r.diameter), length(r, r.radius), str(r.status)),
            ],
        ),
        table("Centres", [*map(shortened, features[0].axes)], lambda _, r: [length(r, x) for x in r.center]),
    ]
    if in_space := any(result.normal for result in results):
        blocks += [table("Least-squares planes", ["Flatness", "Normal i", "j", "k"], lambda _, r: _plane(r))]
    blocks += [
        table(
            "Deciding points and bounds",
            ["Outer", "Inner", "Objective", _bound_name(first), "Gap"],
            lambda f, r: [
                *(_names(f, r.outer_points), _names(f, r.inner_points), amount(r.objective)),
                *(safe_bound(r.bound, r.maximised), small(r.gap)),
            ],
        )
    ]
    rows = [("Objective", _WORDS[first.criterion][2])]
    rows += [("Circles", "each is fitted, and its bound holds, in its own plane")] * in_space
    rows += [*column_rows(first.columns), ("Time", duration(sum(result.seconds for result in results)))]
    return [*blocks, Block("All groups", rows)]


def _setting(result: FitResult) -> str:
    return "of a polar trace" if result.polar else "in the plane" if len(result.center) == 2 else "in space"


def _eccentricity(result: FitResult) -> Rows:
    if not result.polar:
        return []
    distance, (x, y) = length(result, math.hypot(*result.center)), result.center
    towards = (
        f", towards {round(math.degrees(math.atan2(y, x)), 1) % 360:g} degrees" if float(distance) else ""
    )
    return [("Eccentricity", f"{with_unit(result, distance)} from the spindle{towards}")]


def _names(feature: Feature, numbers: Sequence[int]) -> str:
    listed = ", ".join(shortened(feature.name(number - 1)) for number in numbers[:_MOST_NAMED])
    return listed + " and more" * (len(numbers) > _MOST_NAMED)


def _contacts(feature: Feature, numbers: Sequence[int]) -> str:
    return f"point{'s' * (len(numbers) > 1)} {_names(feature, numbers)}"


def _normal(result: FitResult) -> list[str]:
    return [f"{round(part, 6) + 0.0:.6f}" for part in result.normal or ()]


def _plane(result: FitResult) -> list[str]:
    return ["none"] * 4 if result.flatness is None else [length(result, result.flatness), *_normal(result)]


def _bound_name(result: FitResult) -> str:
    return "Upper bound" if result.maximised else "Lower bound"


def _verdict(result: FitResult) -> str:
    if result.status is not Status.OPTIMAL:
        room = amount(abs(result.objective - (result.bound or 0.0)), 3)
        return f"{result.status}: stopped early; the objective may be better by up to {room}"
    where = "in the points' hull" if result.maximised else "in that plane" if result.normal else "anywhere"
    where += " in that plane" if result.maximised and result.normal else ""
    return f"{result.status}: no centre {where} gives a {_WORDS[result.criterion][3]}, up to the gap"
