"""The memory that a group of processes takes."""

import contextlib
from collections.abc import Iterable

import psutil


def memory_in_use(processes: Iterable[psutil.Process], limit: float) -> int:
    """Return their resident bytes. If those pass the limit, pages that processes share, such as
    their libraries, are counted once, where the system tells; that is slow to ask."""
    resident = {}
    for process in processes:
        with contextlib.suppress(psutil.Error):
            resident[process] = process.memory_info().rss
    if sum(resident.values()) > limit and len(resident) > 1:
        for process in resident:
            with contextlib.suppress(psutil.Error, AttributeError):
                resident[process] = process.memory_full_info().pss
    return sum(resident.values())
