"""Branch and bound over boxes, in which every bound is the safe bound of a relaxation."""
