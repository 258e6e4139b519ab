"""From a problem to a polynomial program, to its moment relaxation, and from moments back to points."""
