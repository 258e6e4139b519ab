"""Checking an answer against the problem as the user wrote it, with none of the engines' arithmetic."""
