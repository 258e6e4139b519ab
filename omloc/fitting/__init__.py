"""Circles and spheres through measured points, with a bound that holds for every centre.

A centre is held as (u, kappa) with x = u / kappa, so that kappa = 0, a line or a plane, is like any other.
"""
