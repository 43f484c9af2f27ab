"""How campaigns on one store keep from making the same run twice.

A campaign locks a file for each run that it has under way. The system drops the locks of a
process that dies, so nothing stays reserved after a crash. Where files cannot be locked, every
reservation is granted: a run may then be repeated, but none is lost.
"""

from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


class Reservations:
    """The runs that this campaign has under way, in a folder beside the store."""

    def __init__(self, store: Path) -> None:
        self._folder = Path(f"{store.resolve()}.running")
        self._held: dict[str, BaseFileLock] = {}

    def take(self, key: str) -> bool:
        """Reserve the run of the task with this key, unless another campaign has it under way."""
        lock = FileLock(self._folder / f"{key}.lock", timeout=0)
        try:
            lock.acquire()
        except (OSError, NotImplementedError) as error:
            return not isinstance(error, Timeout)
        self._held[key] = lock
        return True

    def release(self, key: str) -> None:
        if lock := self._held.pop(key, None):
            with suppress(OSError):
                Path(lock.lock_file).unlink()
            lock.release()

    def close(self) -> None:
        """Release everything, and sweep up after campaigns that were killed."""
        with suppress(OSError):
            for key in {*self._held, *(file.stem for file in self._folder.glob("*.lock"))}:
                if key in self._held or self.take(key):
                    self.release(key)
            self._folder.rmdir()
