"""Writing a file so that it is either whole or untouched."""

import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from omloc.model.errors import InputError

_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(dev|proc/\w+)/fd/\d+")


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yields a path to write to, with the same suffix; its content takes `path`'s place on success."""
    target = Path(path)
    # A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    special = bool(_DESCRIPTOR.fullmatch(str(target))) or (
        target.exists() and not (target.is_file() or target.is_dir())
    )
    if not special:
        target = target.resolve()
    folder = Path(tempfile.gettempdir()) if special else target.parent
    draft = folder / f".omloc-{uuid.uuid4().hex}{target.suffix}"
    try:
        draft.touch(exist_ok=False)
        yield draft
        with open(draft, "r+b") as written:
            if special:
                with open(target, "ab") as device:
                    shutil.copyfileobj(written, device)
                return
            os.fsync(written.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if draft.exists():
            draft.unlink()


def write_text(path: str | Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
