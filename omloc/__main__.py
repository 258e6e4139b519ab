"""`python -m omloc`."""

from omloc.cli import main

main(prog_name="omloc")
