"""Direct search in the d coordinates: a convex method, branch and bound, and local polish."""
