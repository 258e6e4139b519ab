"""The problems from their definitions, in fractions. Nothing here imports omloc."""
