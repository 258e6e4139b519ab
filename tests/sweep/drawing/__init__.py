"""Random parts of problems, which the kinds of case put together."""
