"""A status line on standard error, shown only on a terminal."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from omloc.cli.terminal import tell
from omloc.model.budget import COMPILING, Progress
from omloc.writing.wording import shortened, small

_DELAY = 0.4
_REFRESH = 0.1


@dataclass
class StatusLine:
    """The engines call it with their progress; a thread shows the latest."""

    subject: str = ""
    latest: Progress = Progress("starting")

    def __call__(self, progress: Progress) -> None:
        self.latest = progress
        if progress.stage == COMPILING and not sys.stderr.isatty():  # Else a log would not explain the wait.
            tell("note", COMPILING)

    def __str__(self) -> str:
        latest = self.latest
        steps = f", step {latest.steps:,}" if latest.steps else ""
        gap = "" if latest.gap is None else f", gap {small(latest.gap)}"
        return f"{shortened(self.subject)}{': ' if self.subject else ''}{latest.stage}{steps}{gap}"


@contextmanager
def status_line(stage: str) -> Iterator[StatusLine]:
    line = StatusLine(latest=Progress(stage))
    if not sys.stderr.isatty():
        yield line
        return
    done = threading.Event()
    painter = threading.Thread(target=_paint, args=(line, done), daemon=True)
    painter.start()
    try:
        yield line
    finally:
        done.set()
        painter.join()


def _paint(line: StatusLine, done: threading.Event) -> None:
    # A quick solve neither flickers nor pays for importing rich.
    if done.wait(_DELAY):
        return
    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (progress.SpinnerColumn("line"), progress.TimeElapsedColumn(), text)
    display = progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    with display:
        task = display.add_task(str(line))
        while not done.wait(_REFRESH):
            display.update(task, description=str(line), refresh=True)
