"""The time limit and Ctrl-C, which every stage of the solver watches."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class OutOfTimeError(Exception):
    """Raised inside the solver to abandon a stage that cannot finish in time."""


class Clock:
    """Counts wall time from its creation."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.interrupted = False
        self._start = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.limit - self.elapsed)

    def expired(self) -> bool:
        return self.remaining <= 0.0

    def require(self, seconds: float = 0.0) -> None:
        """Abandon the current stage unless more than `seconds` are left."""
        if self.remaining <= seconds:
            raise OutOfTimeError

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave some time out of the count."""
        began = time.monotonic()
        try:
            yield
        finally:
            self._start += time.monotonic() - began

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn Ctrl-C into an early time limit, so that the best plan and bound survive it."""
        ours = threading.current_thread() is threading.main_thread()
        previous = signal.getsignal(signal.SIGINT)
        if not ours or previous in (None, signal.SIG_IGN):
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "interrupted", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
