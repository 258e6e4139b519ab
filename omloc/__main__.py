"""`python -m omloc`."""

from omloc.cli import run

run()
