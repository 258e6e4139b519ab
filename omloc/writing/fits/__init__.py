"""Fitted circles and spheres, written out: the report, records and each point's deviation."""
