"""The memory and cores that this process may use, which in a container or a batch job are fewer
than the host's. On Linux such limits are those of its control groups, version 1 or 2."""

import contextlib
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")

# A group's limit, its use, and the prefix of the statistics that count its descendants too.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),  # a group above it is all but stopped
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)

_allowance = math.inf


def allow_memory(size: float) -> None:
    """Tell this process the resident bytes above which another one will end it."""
    global _allowance
    _allowance = size


def total_memory() -> int:
    """The bytes that this process and its children have between them, used or not."""
    import psutil

    return min([int(psutil.virtual_memory().total), *(limit for limit, _ in _memory_limits())])


def free_memory() -> int:
    """The bytes that this process can still take, also within its allowance and address space."""
    import psutil

    process = psutil.Process()
    room = [psutil.virtual_memory().available, _allowance - process.memory_info().rss]
    room += [limit - used for limit, used in _memory_limits()]
    if sys.platform == "linux" and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room.append(limit - process.memory_info().vms)
    return max(0, int(min(room)))


def usable_cores() -> int:
    """The cores that this process may run on and has the time for: at least one."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for group in _groups("cpu"):
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and min(quota) > 0:
            cores = min(cores, quota[0] // quota[1])
    return max(1, cores)


def _memory_limits() -> Iterator[tuple[int, int]]:
    """Each limit with its use. Cached files count as free, since the kernel gives them back."""
    for group in _groups("memory"):
        for limit_file, use_file, prefix in _MEMORY_FILES:
            for limit in _numbers(group / limit_file):
                statistics = _text(group / "memory.stat")
                cached = re.findall(rf"^{prefix}(?:in)?active_file (\d+)$", statistics, re.M)
                yield limit, max(0, sum(_numbers(group / use_file)) - sum(map(int, cached)))


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all visible groups above it."""
    member = {}
    for controllers, path in re.findall(r"^\d+:([^:]*):(.*)$", _text(_PROCESS / "cgroup"), re.M):
        if not controllers or controller in controllers.split(","):
            member["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    mounts = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$"
    for root, place, kind, options in re.findall(mounts, _text(_PROCESS / "mountinfo"), re.M):
        if kind in member and (kind == "cgroup2" or controller in options.split(",")):
            # A container may see only its own part of the hierarchy, mounted as if it were all.
            with contextlib.suppress(ValueError):
                below = member[kind].relative_to(_unescaped(root))
                if ".." not in below.parts:
                    yield from (Path(_unescaped(place), part) for part in (below, *below.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def _numbers(file: Path) -> list[int]:
    """Nothing where the file is missing or says `max`."""
    try:
        return [int(word) for word in _text(file).split()]
    except ValueError:
        return []


def _text(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""
