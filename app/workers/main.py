"""The program of a worker process: it answers pickled requests, one at a time.

The first request is the `load` of its jobs, and each later one is a job. It is a
program of its own rather than a `multiprocessing` child, which would import the user's script
again, and which a Dask worker may not start.
"""

import faulthandler
import math
import os
import pickle
import signal
import sys
import traceback
from typing import IO

from irpbench.problem import IrpbenchError
from irpbench.problem.machine import allow_memory
from irpbench.workers.job import GB, Job, Loaded, Value
from irpbench.workers.lifetime import end_with


def main(parent: int) -> None:
    end_with(parent)
    faulthandler.enable()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what an engine prints goes to the log, not among the replies
    loaded = pickle.load(requests)()
    _reply(replies, None)
    while requests.peek(1):
        _reply(replies, _attempt(pickle.load(requests), loaded))


def _reply(pipe: IO[bytes], reply: object) -> None:
    pipe.write(pickle.dumps(reply))
    pipe.flush()


def _attempt(job: Job[Loaded, Value], loaded: Loaded) -> tuple[Value | None, str | None]:
    allow_memory((job.memory or math.inf) * GB)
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
