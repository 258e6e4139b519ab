"""NumPy's .npy files."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError, quoted
from omloc.reading.columns.conversion import MOST_NUMBERS
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import Source
from omloc.reading.tables.table import Origin, Row, Table

_SAMPLE_CELLS = 400


def read(source: Source, options: ReadOptions) -> Table:
    """An (n, d) or (n,) array of real numbers, or records with such fields. Pickles are never loaded."""
    try:
        # Mapping the file first checks the stated shape against its size, before memory is taken.
        stated = np.load(source.path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # The header is parsed as a Python literal, which fails in many ways.
        raise InputError(f"{source.label} is no .npy array of numbers: {quoted(error, 100)}") from None
    header = stated.dtype.names
    kinds = [stated.dtype[name] for name in header] if header else [stated.dtype]
    if any(kind.kind not in "fiu" for kind in kinds) or stated.ndim not in ((1,) if header else (1, 2)):
        raise InputError(
            f"{source.label} must hold real numbers, one row per point, "
            f"not {quoted(stated.dtype)} in the shape {stated.shape}"
        )
    if not 0 < stated.size * len(kinds) <= MOST_NUMBERS:
        raise InputError(f"{source.label} has no points, or more than the limit of {MOST_NUMBERS:,} numbers")
    del stated
    loaded = np.load(source.path, allow_pickle=False)
    stacked = np.column_stack([loaded[name] for name in header]) if header else loaded
    array = np.asarray(stacked, dtype=float).reshape(len(stacked), -1)

    def bulk(numeric: Sequence[int], textual: Sequence[int]) -> tuple[Floats, list[list[str]]]:
        whole = list(numeric) == list(range(array.shape[1]))
        texts = [[f"{value:.15g}" for value in array[:, j].tolist()] for j in textual]
        return (array if whole else array[:, numeric]), texts

    rest = ((i, row.tolist()) for i, row in enumerate(array, 1))
    sample: list[Row] = list(islice(rest, max(_SAMPLE_CELLS // array.shape[1], 4)))
    origin = Origin(source.label, "row")
    return Table(origin, header, array.shape[1], sample, rest, bulk=bulk, size=source.size)
