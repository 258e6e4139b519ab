"""The largest cost, bounded by covering the points with sets."""
