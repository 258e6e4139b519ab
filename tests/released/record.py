"""Writes the pins: `python -m tests.released.record`, with the released omloc first on the path.

The pins are what commit f0e443d answers. Never record them from later code: that would hide a break.
"""

import json
import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import omloc
from omloc.batch import run_batch
from tests.released import observe


def furnish():
    """Puts what `observe.LINES` read into the working folder."""
    for name, content in observe.FILES.items():
        Path(name).write_text(content, encoding="utf-8")
    shutil.copytree(observe.HERE / "batch", "stored")


def _store(name, data):
    """One line per entry, so that a difference is easy to read."""
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items())
    (observe.HERE / "stored" / f"{name}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def _spec(path):
    answer = json.loads(observe.run(f"solve '{path}' --format json")["text"])
    return {"text": path.read_text(encoding="utf-8"), "results": answer.get("groups", [answer])}


def main():
    run_batch(observe.HERE / "batch/grid.yaml", observe.HERE / "batch", jobs=1, skip_failed=True)
    (observe.HERE / "batch/.lock").unlink()
    with TemporaryDirectory() as folder, chdir(folder):
        furnish()
        _store("lines", {line: observe.run(line) for line in observe.LINES})
    _store("calls", {name: observe.call(name) for name in observe.CALLS})
    for part in (observe.names, observe.signatures, observe.classes, observe.flags):
        _store(part.__name__, part())
    specs = Path(omloc.__file__).resolve().parents[1] / "configs/specs"
    _store("specs", {path.name: _spec(path) for path in sorted(specs.glob("*.yaml"))})


if __name__ == "__main__":
    main()
