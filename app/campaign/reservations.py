"""How campaigns on one store keep from making the same run twice.

A campaign locks a file for each run that it has under way. The system drops the locks of a
process that dies, so nothing stays reserved after a crash. Where files cannot be locked, every
reservation is granted: a run may then be repeated, but none is lost.
"""

import contextlib
import os
import sys
from pathlib import Path

from irpbench.campaign.task import Task

if sys.platform != "win32":
    import fcntl


class Reservations:
    """The runs that this campaign has under way, in a folder beside the store."""

    def __init__(self, store: Path) -> None:
        store = store.resolve()
        self._folder = store.with_name(store.name + ".running")
        self._held: dict[Path, int] = {}

    def take(self, task: Task) -> bool:
        """Reserve a run, unless another campaign has it under way."""
        return self._lock(self._file(task))

    def release(self, task: Task) -> None:
        self._unlock(self._file(task))

    def close(self) -> None:
        """Release everything, and sweep up after campaigns that were killed."""
        with contextlib.suppress(OSError):
            for file in self._folder.glob("*.lock"):
                if file in self._held or self._lock(file):
                    self._unlock(file)
            self._folder.rmdir()

    def _file(self, task: Task) -> Path:
        return self._folder / f"{task.key}.lock"

    def _lock(self, file: Path) -> bool:
        if sys.platform == "win32":
            return True
        with contextlib.ExitStack() as undo:
            try:
                self._folder.mkdir(exist_ok=True)
                handle = os.open(file, os.O_RDWR | os.O_CREAT, 0o666)
                undo.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if not os.path.samestat(os.fstat(handle), file.stat()):
                    return False
            except BlockingIOError:
                return False
            except FileNotFoundError:
                # Either its holder removed the file just now, or the store's folder is gone.
                return not self._folder.parent.is_dir()
            except OSError:
                return True
            undo.pop_all()
        self._held[file] = handle
        return True

    def _unlock(self, file: Path) -> None:
        if file in self._held:
            with contextlib.suppress(OSError):
                file.unlink()
            os.close(self._held.pop(file))
