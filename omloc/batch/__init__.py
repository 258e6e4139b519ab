"""Many solves from one config, kept in a folder that survives being killed, and their tables."""

from omloc.batch.folder import read_batch
from omloc.batch.run import run_batch
from omloc.batch.summary import summarise

__all__ = ["read_batch", "run_batch", "summarise"]
