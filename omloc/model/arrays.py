"""Array type names and the rounding unit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

EPS = float(np.finfo(np.float64).eps)
ROUNDING = 16 * EPS
"""What a bound gives up for rounding, as a share of the sizes of its terms."""
