"""A batch's folder: the list of its current jobs, and one record per job. Shards may share it."""

import json
import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from omloc.batch.stored import FORMAT_VERSION, Entry, Record
from omloc.model.errors import InputError
from omloc.writing.atomic import write_text

_DRAFTS = ".omloc-*.json"
"""As `write_text` names them."""
_ABANDONED_SECONDS = 600
_KEY = re.compile("[0-9a-f]{1,64}")
_DAMAGE = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def manifest(self) -> Path:
        return self.path / "batch.json"

    @property
    def jobs(self) -> Path:
        return self.path / "jobs"

    def begin(self, entries: Sequence[Entry]) -> None:
        """Makes these the folder's current jobs. Other records stay, in case the config is changed back."""
        current = self.entries() if os.path.exists(self.manifest) else None
        try:
            self.jobs.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {self.path}: {error.strerror}") from None
        if current != list(entries):
            lines = ",\n".join(json.dumps(asdict(entry)) for entry in entries)
            self._write(self.manifest, f'{{"format_version": {FORMAT_VERSION}, "jobs": [\n{lines}\n]}}\n')

    def entries(self) -> list[Entry]:
        if not os.path.exists(self.manifest):
            raise InputError(f"{self.path} is not a folder that omloc batch wrote: it has no batch.json")
        data = _read(self.manifest)
        with suppress(*_DAMAGE):
            entries = [Entry.from_dict(entry) for entry in data["jobs"]]
            if entries and all(_KEY.fullmatch(entry.key) for entry in entries):
                return entries
        raise InputError(f"{self.manifest} is damaged or not omloc's; move it away and run the batch again")

    def record(self, key: str) -> Record | None:
        """None if it is missing or damaged, so that the job is run again."""
        data = _read(self.jobs / f"{key}.json")
        with suppress(*_DAMAGE):
            if (record := Record.from_dict(data)).entry.key == key:
                return record
        return None

    def store(self, record: Record) -> None:
        self._write(self.jobs / f"{record.entry.key}.json", json.dumps(record.to_dict(), indent=1) + "\n")

    def sweep(self) -> None:
        """Removes the drafts of killed runs. While another run may be writing, only old ones go."""
        with self._locked(exclusive=True) as alone:
            for draft in (*self.path.glob(_DRAFTS), *self.jobs.glob(_DRAFTS)):
                with suppress(OSError):
                    if alone or time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                        draft.unlink()

    def _write(self, path: Path, text: str) -> None:
        with self._locked(exclusive=False):
            try:
                write_text(path, text)
            except InputError:
                # Where locks do not reach across machines, a sweep may have taken the draft.
                write_text(path, text)

    @contextmanager
    def _locked(self, exclusive: bool) -> Iterator[bool]:
        """Writers share the lock, and a sweep does not wait for it. A killed process lets go of it."""
        with ExitStack() as stack:
            held = False
            with suppress(ImportError, OSError):  # Windows and some cluster file systems have no such locks.
                import fcntl

                file = stack.enter_context(open(self.path / ".lock", "a+b"))
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB if exclusive else fcntl.LOCK_SH)
                held = True
            yield held


def _read(path: Path) -> Any:
    """None unless the file is JSON in a format that this release knows."""
    try:
        data = json.loads(path.read_bytes())
        version = int(data["format_version"])
    except (FileNotFoundError, NotADirectoryError, *_DAMAGE):
        return None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, which a later omloc wrote; upgrade omloc")
    return data


@dataclass(frozen=True)
class Batch:
    """Each job of the config that was run last, with its record, or None while it is pending.

    `outdated` counts the records of earlier configs or data, which are left out.
    """

    jobs: tuple[tuple[Entry, Record | None], ...]
    outdated: int


def read_batch(path: str | Path) -> Batch:
    folder = Folder(Path(path))
    entries = folder.entries()
    records = {key: folder.record(key) for key in {entry.key for entry in entries}}
    stored = {file.stem for file in folder.jobs.glob("*.json") if _KEY.fullmatch(file.stem)}
    return Batch(tuple((entry, records[entry.key]) for entry in entries), len(stored - records.keys()))
