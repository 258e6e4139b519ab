"""Where a facility may go."""
