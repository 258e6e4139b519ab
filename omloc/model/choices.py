"""The names that options take. Free of heavy imports, so that help text can use it."""

ORDERED_PROBLEMS = ("weber", "center", "kcentrum", "trimmed", "range", "centdian", "ordered", "envy")
PROBLEMS = (*ORDERED_PROBLEMS, "variance", "obnoxious", "huff", "rational", "general")
METHODS = ("auto", "sdp", "direct")
FORMULATIONS = ("tight", "paper")
SOLVERS = ("auto", "mosek", "clarabel", "arrow")
METRICS = ("planar", "greatcircle")
RELAXATION_OPTIONS = ("formulation", "order", "solver")
"""Naming any of these asks for the relaxation."""
