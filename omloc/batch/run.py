"""Running the jobs of a config that a folder has no result for."""

import signal
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from omloc.batch.config import load_config
from omloc.batch.folder import Folder
from omloc.batch.jobs import Instances, Job, plan_jobs
from omloc.batch.keys import digest
from omloc.batch.pools import LocalPool, Pool
from omloc.batch.resources import RESOURCE_KEYS, Allotment, Resources, shard_slice
from omloc.batch.stored import PENDING, Failure, Outcome, Record, status_of
from omloc.batch.task import Task
from omloc.model.budget import on_first_signal
from omloc.model.errors import InputError
from omloc.model.result import Status

FAILED_EXIT_CODE = 5


@dataclass(frozen=True)
class Tally:
    """`statuses` counts all the jobs of the shard; `ran` of the `due` ones were run this time.

    `warned` counts the jobs whose result has a warning, kept ones included.
    """

    statuses: dict[str, int]
    due: int
    ran: int = 0
    interrupted: bool = False
    warned: int = 0

    @property
    def exit_code(self) -> int:
        if not self.interrupted and any(failure in self.statuses for failure in Failure):
            return FAILED_EXIT_CODE
        return Status.LIMIT.exit_code if self.interrupted or Status.LIMIT in self.statuses else 0


def _ignore(*_: object) -> None:
    pass


def run_batch(
    config: str | Path,
    output: str | Path,
    *,
    jobs: int | str | None = None,
    shard: str = "0/1",
    scheduler: str | None = None,
    skip_failed: bool = False,
    dry_run: bool = False,
    progress: Callable[[int, int, Record | None], None] = _ignore,
    note: Callable[[str], None] = _ignore,
    threads: int | str | None = None,
    timeout: float | str | None = None,
    memory_limit: str | None = None,
    cores: int | str | None = None,
    total_memory: str | None = None,
    warn: Callable[[str], None] | None = None,
) -> Tally:
    """The options are the flags of `omloc batch`. Raises `InputError` on bad input, before anything runs.

    `progress` gets the number of jobs run, the number due, and the latest record (None at the start).
    `note` gets what was assumed, and `warn` the doubts about the points; without it, `note` gets those too.
    """
    for name, value in {"jobs": jobs, "cores": cores, "total-memory": total_memory}.items():
        if value is not None and scheduler is not None:
            raise InputError(
                f"{name} is for local processes; with a scheduler, its workers set how many run at once"
            )
    allotment = Allotment.parse(jobs, cores, total_memory)
    flags = {"threads": threads, "timeout": timeout, "memory_limit": memory_limit}
    given = {key: RESOURCE_KEYS[key].parsed(flag, key) for key, flag in flags.items() if flag is not None}
    part, loaded, folder = shard_slice(shard), load_config(config), Folder(Path(output))
    resources = replace(loaded.resources, **given)
    planned, notes, doubts = plan_jobs(loaded)
    for text in notes:
        note(text)
    for text in doubts:
        (warn or note)(text)
    mine = _share(planned, part)
    statuses, warned = {}, 0
    for job in mine:
        kept = folder.record(job.key)
        statuses[job.key] = status_of(kept)
        warned += bool(kept and kept.outcome.warnings)
    # Failures come last, so that a run which is killed again and again still gets through the rest.
    due = [job for job in mine if statuses[job.key] == PENDING]
    due += [] if skip_failed else [job for job in mine if statuses[job.key] in tuple(Failure)]
    if dry_run:
        return Tally(dict(Counter(statuses.values())), len(due), warned=warned)
    pool, resources = _pool(scheduler if due else None, allotment, resources, note)
    ran, stop = 0, threading.Event()
    # Caught, so that neither signal can land between a result and its record.
    with on_first_signal(stop.set, signal.SIGINT, signal.SIGTERM), closing(pool):
        folder.begin([job.entry for job in planned])
        folder.sweep()
        progress(ran, len(due), None)
        for job, outcome in _outcomes(due, pool, resources, stop):
            finished = datetime.now(UTC).isoformat(timespec="seconds")
            record = Record(job.entry, job.data, job.canonical, resources.threads, finished, outcome)
            folder.store(record)
            statuses[job.key], ran = outcome.status, ran + 1
            warned += bool(outcome.warnings)
            progress(ran, len(due), record)
        folder.sweep()
    return Tally(dict(Counter(statuses.values())), len(due), ran, ran < len(due), warned)


def _share(planned: list[Job], shard: slice) -> list[Job]:
    """Smallest first. It depends on the config alone, so shards agree whenever each of them starts."""

    def size(job: Job) -> tuple[int, int]:
        return job.entry.n, job.entry.series.dimension

    # Like jobs are dealt out in turn, which gives the shards like loads.
    distinct = {job.key: job for job in reversed(planned)}.values()
    dealt = sorted(distinct, key=lambda job: (size(job), digest(job.canonical), job.key))
    return sorted(dealt[shard], key=lambda job: (size(job), job.data))


def _pool(
    scheduler: str | None, allotment: Allotment, resources: Resources, note: Callable[[str], None]
) -> tuple[Pool, Resources]:
    if scheduler is not None:
        from omloc.batch.cluster import DaskPool

        return DaskPool(scheduler, note), resources
    processes, resources = allotment.divided(resources, note)
    return LocalPool(processes), resources


def _outcomes(
    due: list[Job], pool: Pool, resources: Resources, stop: threading.Event
) -> Iterator[tuple[Job, Outcome]]:
    waiting, instances = deque(due), Instances()
    running: dict[str, Job] = {}
    while waiting or running:
        while waiting and pool.has_room() and not stop.is_set():
            job = waiting.popleft()
            try:
                task = Task(instances.demand(job), job.settings, resources)
            except InputError as error:
                yield job, Outcome(failure=Failure.ERROR, message=str(error))
                continue
            pool.submit(job.key, task)
            running[job.key] = job
        for key, outcome in pool.collect():
            # The signal that stops this run may also be what ended the job's process.
            if outcome.result is not None or not stop.is_set():
                yield running.pop(key), outcome
        if stop.is_set():
            return
