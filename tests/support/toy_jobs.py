"""A job that tells what it finds in its worker."""

import sys
import threading
from types import SimpleNamespace

from irpbench.workers import Job


def load():
    """On Windows, importing NumPy deadlocks while another thread is blocked on standard input."""
    others = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
    return [thread.name for thread in others if "_outlast" not in thread.name]


class ReadInput(Job):
    def run(self, loaded):
        return SimpleNamespace(text=sys.stdin.read(), readers=loaded, memory=self.memory)
