"""What a fit returns, in the user's units, and its JSON form."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from omloc.model.demand import Columns
from omloc.model.result import FORMAT_VERSION, Position, Status, check_format, plain, restored


@dataclass(frozen=True, kw_only=True)
class FitResult:
    """A circle or sphere. `inscribed` is a maximisation, so it has `upper_bound` and not `lower_bound`."""

    status: Status
    criterion: str
    shape: str
    n: int
    center: Position
    """Of a polar trace: x towards the angle 0 and y towards 90 degrees."""
    normal: Position | None = None
    flatness: float | None = None
    """Like `normal`, of a circle in space: from the lowest to the highest point over its plane."""
    radius: float
    diameter: float
    inner_radius: float
    outer_radius: float
    form_error: float
    objective: float
    lower_bound: float | None = None
    upper_bound: float | None = None
    gap: float
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inner_points: tuple[int, ...] = ()
    outer_points: tuple[int, ...] = ()
    """Like `inner_points`, the numbers from 1 of the first few points that lie at that radius."""
    unit: str | None = None
    polar: bool = False
    columns: Columns | None = None
    relaxation: ClassVar[None] = None

    @property
    def maximised(self) -> bool:
        return self.criterion == "inscribed"

    @property
    def bound(self) -> float | None:
        return self.upper_bound if self.maximised else self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON."""
        data = {"format_version": FORMAT_VERSION, **asdict(self)}
        del data["lower_bound" if self.maximised else "upper_bound"]
        return plain(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "FitResult":
        check_format(data)
        return restored(cls, data)
