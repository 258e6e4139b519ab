"""What a batch folder holds, and its JSON form. Every later release must read what this one writes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from omloc.model.fits.fit_result import FitResult
from omloc.model.result import Result

FORMAT_VERSION = 1
PENDING = "pending"


@dataclass(frozen=True)
class Series:
    """What the jobs of one table have in common. `variant` is the config's name for `engine`, or empty."""

    problem: str
    parameters: str
    dimension: int
    variant: str
    engine: str

    @property
    def is_fit(self) -> bool:
        return self.problem.startswith("fit ")

    @property
    def subject(self) -> str:
        return " ".join(filter(None, (self.problem, self.parameters, f"in R^{self.dimension}")))

    @property
    def approach(self) -> str:
        if self.variant and self.engine:
            return f"{self.variant} ({self.engine})"
        return self.variant or self.engine

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.subject, self.approach)))


@dataclass(frozen=True)
class Entry:
    """A job as the config names it. Entries that ask for the same solve share a key."""

    key: str
    series: Series
    n: int
    instance: str
    seed: int | None

    def __str__(self) -> str:
        return f"{self.series}, {self.instance}"

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Entry":
        given = data["series"]
        texts = {name: str(given[name]) for name in ("problem", "parameters", "variant", "engine")}
        series = Series(dimension=int(given["dimension"]), **texts)
        return cls(str(data["key"]), series, int(data["n"]), str(data["instance"]), data["seed"])


class Failure(StrEnum):
    """Why a job has no result."""

    ERROR = "error"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    CRASH = "crash"


@dataclass(frozen=True)
class Outcome:
    """A result, or a failure and its message. `versions` are those of the process that solved."""

    result: Result | FitResult | None = None
    failure: Failure | None = None
    message: str | None = None
    versions: dict[str, str] = field(default_factory=dict)

    @property
    def status(self) -> str:
        return str(self.failure if self.result is None else self.result.status)

    @property
    def warnings(self) -> tuple[str, ...]:
        return () if self.result is None else self.result.warnings


@dataclass(frozen=True)
class Record:
    """`entry.key` is the hash of `data` and `settings`; `finished` is a UTC time."""

    entry: Entry
    data: str
    settings: dict[str, Any]
    threads: int
    finished: str
    outcome: Outcome

    def to_dict(self) -> dict[str, Any]:
        outcome = self.outcome
        return {
            "format_version": FORMAT_VERSION,
            **asdict(self.entry),
            "data": self.data,
            "settings": self.settings,
            "threads": self.threads,
            "finished": self.finished,
            "versions": outcome.versions,
            "status": outcome.status,
            "message": outcome.message,
            "result": None if outcome.result is None else outcome.result.to_dict(),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Record":
        kind = FitResult if "criterion" in data["settings"] else Result
        result = None if data["result"] is None else kind.from_dict(data["result"])
        failure = Failure(data["status"]) if result is None else None
        outcome = Outcome(result, failure, data["message"], dict(data["versions"]))
        return cls(
            Entry.from_dict(data), data["data"], data["settings"], data["threads"], data["finished"], outcome
        )


def status_of(record: Record | None) -> str:
    return PENDING if record is None else record.outcome.status
