"""The store as a file: telling what it is before DuckDB touches it, and creating it atomically."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from irpbench.db.connection import turn
from irpbench.db.errors import StoreError

_MAGIC, _MAGIC_OFFSET = b"DUCK", 8


def is_duckdb(path: Path) -> bool:
    with turn(path), path.open("rb") as file:
        return file.read(_MAGIC_OFFSET + len(_MAGIC))[_MAGIC_OFFSET:] == _MAGIC


def require_duckdb(path: Path) -> None:
    """Refuse anything but a DuckDB file. DuckDB itself would open a CSV file as a database."""
    try:
        if not path.exists():
            raise StoreError(f"there is no store at {path}", "name one with --db")
        if not path.is_file():
            raise StoreError(f"{path} is not a file, so it cannot be a store", "name one with --db")
        if not is_duckdb(path):
            raise StoreError(f"{path} is not a DuckDB file", "name a store or a new file with --db")
    except OSError as error:
        raise StoreError(f"cannot read the store {path}: {error.strerror}") from error


def writable(path: Path) -> bool:
    """Whether the file and its folder, where DuckDB keeps its log, may be written.

    A file that nobody may write is respected even by a user whom the system would not stop.
    """
    places = (path, path.resolve().parent)
    return all(os.access(place, os.W_OK) and place.stat().st_mode & 0o222 for place in places)


def create_if_missing(path: Path, build: Callable[[Path], None]) -> None:
    """Have `build` make the file aside, then put it in place unless another process was faster.

    So nobody ever sees half a store, even if this process is killed.
    """
    try:
        target = path.resolve()
        orphaned_log = Path(f"{target}.wal").exists()
        if target.exists():
            return
        if orphaned_log:
            raise StoreError(
                f"{path}.wal is the log of a store that is gone",
                "put the store back, remove the log, or name another file with --db",
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".irpbench-") as folder:
            draft = Path(folder, "new.duckdb")
            build(draft)
            _publish(draft, target)
    except OSError as error:
        raise StoreError(
            f"cannot create the store {path}: {error.strerror}", "name another file with --db"
        ) from error


def _publish(draft: Path, target: Path) -> None:
    try:
        target.hardlink_to(draft)
    except OSError:
        # Either the other process won, or this file system has no hard links.
        if not target.exists():
            draft.rename(target)
