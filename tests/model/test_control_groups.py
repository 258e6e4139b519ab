"""Cores and memory under the limits of a container, with the kernel's files made up."""

from pathlib import Path

import pytest

from omloc.conic.costs import available_memory
from omloc.model.budget import Budget, usable_cores
from omloc.model.control_groups import core_quota

MB = 2**20
VERSIONS = {
    "v2": {
        "cgroup": "0::/job/step\n",
        "job/step/cpu.max": "max 100000\n",
        "job/cpu.max": "250000 100000\n",
        "job/step/memory.max": "max\n",
        "job/memory.max": f"{100 * MB}\n",
        "job/memory.current": f"{90 * MB}\n",
        "job/memory.stat": f"anon {70 * MB}\nactive_file {5 * MB}\ninactive_file {15 * MB}\n",
    },
    # Inside a container, the mount's root is the group that the host's name refers to.
    "v1": {
        "cgroup": "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n2:cpuset:/other\n",
        "cpu/docker/cpu.cfs_quota_us": "-1\n",
        "cpu/docker/cpu.cfs_period_us": "100000\n",
        "cpu/cpu.cfs_quota_us": "150000\n",
        "cpu/cpu.cfs_period_us": "50000\n",
        "memory/other/memory.limit_in_bytes": "1\n",
        "memory/memory.limit_in_bytes": f"{100 * MB}\n",
        "memory/memory.usage_in_bytes": f"{90 * MB}\n",
        "memory/memory.stat": f"inactive_file 0\ntotal_inactive_file {20 * MB}\n",
    },
}


@pytest.fixture
def files(monkeypatch):
    made_up, read = {}, Path.read_text

    def read_text(path, *arguments, **keywords):
        name = path.as_posix().removeprefix("/sys/fs/cgroup/").removeprefix("/proc/self/")
        if name == path.as_posix():
            return read(path, *arguments, **keywords)
        if name not in made_up:
            raise FileNotFoundError(path)
        return made_up[name]

    monkeypatch.setattr(Path, "read_text", read_text)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    core_quota.cache_clear()
    yield made_up
    core_quota.cache_clear()


@pytest.mark.parametrize("version", VERSIONS)
def test_cores_keep_to_the_quota_and_so_does_blas(files, monkeypatch, version):
    files |= VERSIONS[version]
    limits = []
    monkeypatch.setattr(
        "threadpoolctl.ThreadpoolController.limit",
        lambda _, **asked: limits.append(asked["limits"]) or memoryview(b""),
    )
    with Budget().limiting_threads():
        assert (usable_cores(), limits) == (3, [3])


@pytest.mark.parametrize("version", VERSIONS)
def test_free_memory_is_the_limit_less_what_cannot_be_reclaimed(files, version):
    files |= VERSIONS[version]
    assert available_memory() == 30 * MB


def test_without_control_groups_the_machine_counts(files):
    assert usable_cores() == 64 and available_memory() > 100 * MB
