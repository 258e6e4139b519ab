"""Reading points and specs; writing reports, plots and model files."""
