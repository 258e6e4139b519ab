"""Points, norms, objectives, regions and results. Imports nothing else of omloc."""
