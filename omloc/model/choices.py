"""The names that options take. Free of heavy imports, so that help text can use it."""

METHODS = ("auto", "sdp", "direct")
FORMULATIONS = ("tight", "paper")
SOLVERS = ("auto", "mosek", "clarabel", "arrow")
METRICS = ("planar", "greatcircle")
RELAXATION_OPTIONS = ("formulation", "order", "solver")
"""Naming any of these asks for the relaxation."""
