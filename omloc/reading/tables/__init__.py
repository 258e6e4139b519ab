"""Cells, the numbers in them, and where a table starts and ends."""
