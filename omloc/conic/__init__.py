"""The solver-neutral block program, its safe bound, and one adapter per back end."""
