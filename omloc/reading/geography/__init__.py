"""Shapes and reference systems: GIS files, and the polygons of `within` and `avoid`."""
