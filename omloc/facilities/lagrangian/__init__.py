"""Sums and ordered sums of costs, bounded by prices on the points."""
