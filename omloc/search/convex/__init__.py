"""Convex problems: lambda non-increasing and non-negative, on a convex region."""
