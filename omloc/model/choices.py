"""The names that options take. Free of heavy imports, so that help text can use it."""

ORDERED_PROBLEMS = ("weber", "center", "kcentrum", "trimmed", "range", "centdian", "ordered", "envy")
PROBLEMS = {
    "weber": "least sum of distances (median, minisum)",
    "center": "least largest distance (minimax, enclosing circle)",
    "kcentrum": "least sum of the k largest distances",
    "trimmed": "least sum without the k1 largest and k2 smallest distances",
    "range": "least largest minus smallest distance (roundness)",
    "centdian": "least largest distance plus alpha times the others",
    "ordered": "least sum of lambda times the distances, largest first",
    "envy": "least sum of differences between distances (Gini)",
    "variance": "least variance of the distances (least-squares circle)",
    "obnoxious": "least sum of weight over squared distance",
    "huff": "most demand captured from rivals (gravity model)",
    "rational": "least value of your own functions of the distances",
    "general": "least ordered median of your own functions, without points",
}
"""Each with its line in the help."""
METHODS = ("auto", "sdp", "direct")
FORMULATIONS = ("tight", "paper")
SOLVERS = ("auto", "mosek", "clarabel", "arrow")
METRICS = ("planar", "greatcircle")
RELAXATION_OPTIONS = ("formulation", "order", "solver")
"""Naming any of these asks for the relaxation."""
