"""Reports, records, model files and plots."""
