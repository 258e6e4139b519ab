"""Flat space under a norm, and the globe."""
