"""Seeing that no process outlives the one that it works for."""

import atexit
import contextlib
import ctypes
import os
import signal
import sys
import threading
import time

import psutil

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def end_with(parent: int) -> None:
    """End this process with its parent. On Linux that works while an engine holds the GIL."""
    if sys.platform == "linux":
        kill_with_parent()
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=_outlast, args=(parent,), daemon=True).start()


def kill_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _outlast(parent: int) -> None:
    """It polls: on Windows, a thread blocked on standard input deadlocks the import of NumPy."""
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    kill_all_under(os.getpid())
    os._exit(1)


def adopt_orphans() -> None:
    """For a process that starts others' programs: keep even their daemons among its descendants,
    and let its parent's death raise SystemExit, so that there is time to end them."""
    atexit.register(kill_all_under, os.getpid())
    signal.signal(signal.SIGTERM, _leave)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _leave(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Linux sends it again as each thread ends
    raise SystemExit(1)


def reap_orphans() -> None:
    if sys.platform == "linux":
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


def descendants(pid: int) -> list[psutil.Process]:
    """The living processes that a worker has started, and all that they have.

    A worker leads a session, in which its orphans are still found when it is dead itself.
    """
    found: set[psutil.Process] = set()
    with contextlib.suppress(psutil.Error):
        found.update(psutil.Process(pid).children(recursive=True))
    if sys.platform != "win32":
        for other in psutil.pids():
            with contextlib.suppress(OSError, psutil.Error):
                if other not in (0, pid) and os.getsid(other) == pid:
                    found.add(psutil.Process(other))
    return [process for process in found if _lives(process)]


def _lives(process: psutil.Process) -> bool:
    """A process whose first thread has ended looks like a zombie."""
    try:
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.Error:
        return False


def kill_all_under(pid: int) -> None:
    """Repeat, since one may start another meanwhile. One that is stuck in the kernel is left."""
    for _ in range(200):
        if not (alive := descendants(pid)):
            return
        for process in alive:
            with contextlib.suppress(psutil.Error):
                process.kill()
        time.sleep(0.01)
