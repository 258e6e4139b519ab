"""What reading delivers. Apart from the readers, which an array of points never needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from omloc.model.arrays import Floats, Ints
from omloc.model.demand import Demand


@dataclass(frozen=True, eq=False)
class PointFile:
    """`groups` has the rows of each group, in the order in which the groups first appear."""

    demand: Demand
    group_column: str | None = None
    groups: dict[str, Ints] | None = None
    attraction: Floats | None = None
    left_out: Sequence[int] = ()
    """The 0-based places of the bad rows that were skipped, among all rows."""
