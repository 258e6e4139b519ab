"""A batch folder that the release wrote opens whole, and a rerun solves nothing anew."""

import json
import shutil
from pathlib import Path

from omloc.batch import read_batch, run_batch
from tests.released.observe import HERE
from tests.released.test_library import assert_whole

STORED = HERE / "batch"


def _jobs(folder):
    return json.loads(Path(folder, "batch.json").read_text(encoding="utf-8"))["jobs"]


def test_every_job_keeps_its_key(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "batch")
    tally = run_batch(folder / "grid.yaml", folder, dry_run=True)
    assert (tally.due, sum(tally.statuses.values())) == (0, len(list(STORED.glob("jobs/*.json"))))
    assert run_batch(folder / "grid.yaml", folder).ran == 0
    for old, new in zip(_jobs(STORED), _jobs(folder), strict=True):
        assert_whole(old, new)


def test_every_record_opens_whole():
    batch = read_batch(STORED)
    assert (len(batch.jobs), batch.outdated) == (len(_jobs(STORED)), 0)
    for entry, record in batch.jobs:
        stored = json.loads((STORED / f"jobs/{entry.key}.json").read_text(encoding="utf-8"))
        assert_whole(stored, json.loads(json.dumps(record.to_dict())))
