"""The objectives, one to a file. Each is minimised; a maximisation is held negated."""
