"""Every problem that has a name. Free of heavy imports, so that the help can use it."""

from typing import NamedTuple


class Named(NamedTuple):
    builder: str  # In omloc.model.objectives: a function (settings, n, d) -> Built, or a plain class.
    help: str
    meaning: str  # Of the objective, in a report. It may name {distances}, {weighted} and the parameters.
    words: str = ""  # What else users call it, without hyphens. Problems may share a word.
    needs: tuple[str, ...] = ()  # Fields of Settings, like `takes`.
    takes: tuple[str, ...] = ()
    on_globe: bool = False
    fits_round: bool = False  # Its answer is a circle or a sphere near all the points.
    encloses: bool = False  # Its objective is the radius within which every point is served.
    printed_as_kcentrum: bool = False  # The paper lifts it as a sum of the k largest, even where k is 1 or n.
    power: int = 1  # Above 1, it is the weighted sum of this power of the distances.


PROBLEMS = {
    "weber": Named(
        "ordered_median:weber",
        "least sum of distances (median, minisum)",
        "sum of the {distances}",
        "median minisum minsum sum total mean average fermat fermatweber geometricmedian spatialmedian",
        on_globe=True,
    ),
    "center": Named(
        "ordered_median:center",
        "least largest distance (minimax, enclosing circle)",
        "largest of the {distances}",
        "centre minimax minmax max chebyshev enclosing enclosingcircle enclosingball circumscribed mcc",
        on_globe=True,
        encloses=True,
    ),
    "kcentrum": Named(
        "ordered_median:kcentrum",
        "least sum of the k largest distances",
        "sum of the {k:,} largest {distances}",
        "ksum klargest topk cvar",
        needs=("k",),
        printed_as_kcentrum=True,
        on_globe=True,
    ),
    "trimmed": Named(
        "ordered_median:trimmed",
        "least sum without the k1 largest and k2 smallest distances",
        "sum of the {distances}, without the {k1:,} largest and the {k2:,} smallest",
        "trimmedmean robust",
        takes=("k1", "k2"),
        printed_as_kcentrum=True,
        on_globe=True,
    ),
    "range": Named(
        "ordered_median:distance_range",
        "least largest minus smallest distance (roundness)",
        "largest minus smallest of the {distances}",
        "roundness circularity sphericity annulus minimumzone minzone zone mzc",
        on_globe=True,
        fits_round=True,
    ),
    "centdian": Named(
        "ordered_median:centdian",
        "least largest distance plus alpha times the others",
        "largest of the {distances}, plus {alpha:g} times the others",
        "centerdian medicenter",
        needs=("alpha",),
        on_globe=True,
    ),
    "ordered": Named(
        "ordered_median:ordered",
        "least sum of lambda times the distances, largest first",
        "lambda times the {distances}, largest first",
        "orderedmedian owa lambda",
        needs=("lambda_",),
        on_globe=True,
    ),
    "envy": Named(
        "ordered_median:envy",
        "least sum of differences between distances (Gini)",
        "sum of the differences between all pairs of {distances}",
        "gini equity fairness",
        on_globe=True,
    ),
    "centroid": Named(
        "centroid:Centroid",
        "least sum of squared distances (centre of gravity)",
        "{weighted}sum of the squared distances",
        "gravity centreofgravity centerofgravity cog barycentre barycenter meancentre meancenter kmeans",
        on_globe=True,
        power=2,
    ),
    "variance": Named(
        "variance:Variance",
        "least variance of the distances (least-squares circle)",
        "{weighted}sum of squared deviations from the mean distance",
        "leastsquares circlefit spherefit bestfit lsc",
        fits_round=True,
    ),
    "obnoxious": Named(
        "obnoxious:Obnoxious",
        "least sum of weight over squared distance",
        "sum of weight over squared distance",
        "undesirable noxious nuisance",
        on_globe=True,
    ),
    "huff": Named(
        "huff:huff",
        "most demand captured from rivals (gravity model)",
        "captured demand, maximised",
        "competitive marketshare retail gravity gravitymodel",
        takes=("attraction", "decay"),
        on_globe=True,
    ),
    "rational": Named(
        "formulas:from_formulas",
        "least value of your own functions of the distances",
        "of the given functions",
        needs=("function",),
        takes=("lambda_",),
    ),
    "general": Named(
        "formulas:from_formulas",
        "least ordered median of your own functions, without points",
        "ordered median of the given functions",
        needs=("function",),
        takes=("lambda_", "dimension"),
    ),
}
