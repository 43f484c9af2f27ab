"""One table of tours for all the workers on a machine: a temporary file that each of them maps.

The process that makes the file deletes it when it ends. Whoever makes the next one deletes those
of processes that were killed. A table is only ever read from a process of the user's that lives.
"""

import atexit
import getpass
import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import numpy as np
import psutil

from irpbench.solver.data import Floats
from irpbench.solver.relaxations.sets import tours
from irpbench.solver.relaxations.sets.tours import Tours

SHARED_BYTES = 2**25  # smaller tables are made again more quickly

_own: list[Path] = []


def shared_table(travel: Floats, unit: Fraction, report: Callable[[float], None]) -> Tours:
    """As `tabulate`. Whatever goes wrong with the files costs only memory and time."""
    folder = _folder() if tours.table_bytes(travel, unit) >= SHARED_BYTES else None
    if folder is None:
        return tours.tabulate(travel, unit, report)
    name = hashlib.sha256(travel.tobytes() + str(unit).encode()).hexdigest()[:32]
    claim = folder / f"{name}.{os.getpid()}.part"
    try:
        with suppress(OSError, ValueError):
            if (found := _awaited(folder, name, claim, report)) is not None:
                return _mapped(found, travel, unit)
        made = tours.tabulate(travel, unit, report)
        with suppress(OSError, ValueError):
            if shutil.disk_usage(folder).free > 2 * made.table.nbytes:
                _delete_own()
                made.table.tofile(claim)
                _own.append(claim.replace(claim.with_suffix(".tours")))
                return _mapped(_own[-1], travel, unit)
        return made
    finally:
        with suppress(OSError):
            claim.unlink()


def _folder() -> Path | None:
    """None unless it is the user's alone."""
    with suppress(OSError, KeyError):
        folder = Path(tempfile.gettempdir(), f"irpbench-tours-{getpass.getuser()}")
        folder.mkdir(0o700, exist_ok=True)
        facts = folder.lstat()
        if os.name != "posix" or (facts.st_uid == os.getuid() and not facts.st_mode & 0o077):
            return folder
    return None


def _awaited(folder: Path, name: str, claim: Path, report: Callable[[float], None]) -> Path | None:
    """The table's file, once another process has made it. None if it falls to this one."""
    while True:
        for path in folder.iterdir():
            if not psutil.pid_exists(int(path.suffixes[0][1:])):
                path.unlink(missing_ok=True)
        others = sorted(path for path in folder.glob(f"{name}.*") if path != claim)
        if made := [path for path in others if path.suffix == ".tours"]:
            return made[0]
        if not others and claim.exists():
            return None
        if not others:
            claim.touch()
        elif others[0] < claim:
            claim.unlink(missing_ok=True)
        report(0.0)
        time.sleep(0.05)


def _mapped(path: Path, travel: Floats, unit: Fraction) -> Tours:
    table = np.memmap(path, tours.lane_type(travel, unit), "c", shape=1 << len(travel) - 1)
    return Tours(np.asarray(table), tours.table_unit(travel, unit))


@atexit.register
def _delete_own() -> None:
    while _own:
        with suppress(OSError):
            _own.pop().unlink()
