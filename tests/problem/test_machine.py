"""Limits are read from made-up control groups, on a made-up host of 64 GB and 32 cores."""

import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from irpbench.problem import machine

GB = 10**9
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")


@pytest.fixture
def limits(tmp_path, monkeypatch):
    host = SimpleNamespace(total=64 * GB, available=60 * GB)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: host)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(32)))
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)

    def read(groups, mounts, files):
        lines = (
            f"30 20 0:26 {root} {tmp_path}/{place} rw shared:4 - {kind} cgroup rw,{options}\n"
            for root, place, kind, options in mounts
        )
        for name, text in (files | {"cgroup": groups, "mountinfo": "".join(lines)}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return machine.total_memory() / GB, machine.free_memory() / GB, machine.usable_cores()

    return read


def test_a_batch_job_is_held_to_the_tightest_group_above_its_step(limits):
    files = {
        "v 2/job/memory.max": 8 * GB,
        "v 2/job/memory.current": 5 * GB,
        "v 2/job/memory.stat": f"anon 1\nactive_file {GB}\ninactive_file {GB}\nfile {3 * GB}",
        "v 2/job/cpu.max": "450000 100000",
        "v 2/job/step/memory.max": "max",
        "v 2/job/step/memory.high": 7 * GB,
        "v 2/job/step/memory.current": GB,
        "v 2/job/step/cpu.max": "max 100000",
        "v 2/other/memory.max": GB,
    }
    assert limits("0::/job/step", [("/", r"v\0402", "cgroup2", "nsdelegate")], files) == (7, 5, 4)


def test_a_version_1_container_sees_its_own_group_as_the_root(limits):
    groups = "4:memory:/docker/a1\n3:cpuset:/\n2:cpu,cpuacct:/docker/a1\n0::/"
    mounts = [
        ("/docker/a1", "memory", "cgroup", "memory"),
        ("/docker/a1", "cpu", "cgroup", "cpu,cpuacct"),
        ("/docker/b2", "elsewhere", "cgroup", "memory"),
    ]
    files = {
        "memory/memory.limit_in_bytes": 2 * GB,
        "memory/memory.usage_in_bytes": 2 * GB,
        "memory/memory.stat": f"inactive_file 5\ntotal_inactive_file {GB}",
        "elsewhere/memory.limit_in_bytes": 1,
        "cpu/cpu.cfs_quota_us": 50_000,
        "cpu/cpu.cfs_period_us": 100_000,
    }
    assert limits(groups, mounts, files) == (2, 1, 1)


def test_without_limits_the_figures_are_the_hosts(limits):
    assert limits("", [], {}) == (64, 60, 32)
    files = {
        "all/memory.limit_in_bytes": 9223372036854771712,
        "all/cpu.cfs_quota_us": -1,
        "all/cpu.cfs_period_us": 100_000,
    }
    assert limits("1:cpu,memory:/", [("/", "all", "cgroup", "cpu,memory")], files) == (64, 60, 32)


def test_affinity_and_the_limit_on_address_space_count():
    code = (
        "import os, resource; from irpbench.problem.machine import free_memory, usable_cores\n"
        "os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])\n"
        "resource.setrlimit(resource.RLIMIT_AS, (300_000_000,) * 2)\n"
        "print(usable_cores(), 0 < free_memory() < 300_000_000)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1 True\n"
