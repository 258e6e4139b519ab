"""One solve: prepare, run the stages, audit, state the result."""
