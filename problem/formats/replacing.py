"""Replacing a file in one step, so that a kill leaves the old contents or the new."""

import contextlib
import errno
import os
import shutil
import uuid
from pathlib import Path


def replace_file(path: Path, data: bytes) -> None:
    """The file keeps its permissions, and a link to it stays a link. Failures are OSErrors.

    A pipe or a device is written to, and stays what it is. So is the file that standard output
    has been sent to, which would otherwise go on into a file that no longer has a name.
    """
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    if is_standard_output(path):
        with os.fdopen(os.dup(1), "wb") as stream:
            stream.write(data)
        return
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".irpbench-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as stream:
            with contextlib.suppress(OSError):  # the file is new, or its file system has no modes
                shutil.copymode(target, draft)
            stream.write(data)
            if target.exists():  # waiting for the disk is slow, and only old contents are at risk
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def is_standard_output(path: Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(1))
    except OSError:
        return False
