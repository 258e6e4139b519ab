"""Seeded random problems, each answer judged by an oracle that shares no code with omloc."""
