"""What travels between a coordinator and its workers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from irpbench.problem.record import Provenance

GB = 2**30

Loaded = TypeVar("Loaded")
Value = TypeVar("Value")


@dataclass(frozen=True, kw_only=True)
class Job(ABC, Generic[Loaded, Value]):
    """Work for another process. It holds all its data, so workers need no shared disk.

    A worker calls `load` once, outside all limits, and is kept for jobs with the same `load`.
    It is ended after `seconds` without an answer, or above `memory` GB; None is its share of the
    machine. A job that `limits_own_memory` is told that figure, and left to keep to it.
    """

    load: Callable[[], Loaded]
    seconds: float = math.inf
    memory: float | None = None
    limits_own_memory: ClassVar[bool] = False

    @abstractmethod
    def run(self, loaded: Loaded) -> Value:
        """Runs in the worker. A KeyboardInterrupt asks for what there is so far, or None."""

    @property
    def forks(self) -> bool:
        """Whether it starts processes, whose memory then counts as its own."""
        return False


@dataclass(frozen=True, slots=True)
class Answer(Generic[Value]):
    """A job's value or the reason why there is none, with where and when it ran."""

    provenance: Provenance
    value: Value | None = None
    failure: str | None = None


class Pool(Protocol):
    """Somewhere to run jobs. An answer of None means that the job was stopped."""

    def slots(self) -> int: ...
    def submit(self, job: Job[Any, Value]) -> "Future[Answer[Value] | None]": ...
    def close(self) -> None: ...
