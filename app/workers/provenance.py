"""The hardware and software of this process, as recorded with each run."""

import contextlib
import platform
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from irpbench.problem.machine import total_memory, usable_cores
from irpbench.problem.record import Provenance

_PACKAGES = ("irpbench", "cplex", "highspy", "numba", "numpy", "pyomo", "pyscipopt", "scipy")


def provenance() -> Provenance:
    """The provenance of a run that starts here and now."""
    return replace(_machine(), started=datetime.now(UTC))


@cache
def _machine() -> Provenance:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(PackageNotFoundError):
            versions[package] = version(package)
    return Provenance(
        versions=versions,
        platform=f"{platform.system()} {platform.release()} {platform.machine()}",
        processor=_processor(),
        cores=usable_cores(),
        memory_bytes=total_memory(),
        host=platform.node(),
    )


def _processor() -> str:
    """On Linux, `platform` knows only the architecture, and the kernel knows the model."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
