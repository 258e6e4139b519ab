"""Convex problems: an objective that is convex and grows with every distance, on a convex region."""
