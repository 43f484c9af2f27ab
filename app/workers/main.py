"""The program of a worker process: it answers pickled requests, one at a time.

The first request is the `load` of its jobs, and each later one is a job. It is a
program of its own rather than a `multiprocessing` child, which would import the user's script
again, and which a Dask worker may not start.
"""

import ctypes
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import IO, Any

from irpbench.problem import IrpbenchError
from irpbench.workers.job import Job, Loaded, Value

_PR_SET_PDEATHSIG = 1


def main(parent: int) -> None:
    _die_with(parent)
    faulthandler.enable()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what an engine prints goes to the log, not among the replies
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    loaded = requests.get()()
    _reply(replies, None)
    while True:
        _reply(replies, _attempt(requests.get(), loaded))


def _die_with(parent: int) -> None:
    """Have Linux kill this process with its parent, even while an engine holds the GIL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)


def _listen(requests: "queue.SimpleQueue[Any]") -> None:
    """Pass requests on. The pipe closes when the parent dies, on any system, and so do we."""
    try:
        with os.fdopen(0, "rb") as pipe:
            while True:
                requests.put(pickle.load(pipe))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


def _reply(pipe: IO[bytes], reply: object) -> None:
    pipe.write(pickle.dumps(reply))
    pipe.flush()


def _attempt(job: Job[Loaded, Value], loaded: Loaded) -> tuple[Value | None, str | None]:
    try:
        return job.run(loaded), None
    except IrpbenchError as refusal:
        return None, f"refused: {refusal}"
    except MemoryError:
        return None, "out of memory: an allocation failed"
    except Exception as error:
        return None, f"crashed: {error!r}\n{traceback.format_exc()}"


if __name__ == "__main__":
    main(int(sys.argv[1]))
