"""The limit on work. It is counted, and not timed, so that every machine gives the same answer."""

from collections.abc import Callable
from dataclasses import dataclass

from irpbench.problem import limits
from irpbench.problem.proof import CheckProgress

LONG = 30  # how many times as dear a step is in Python's integers


class OutOfWork(Exception):
    pass


@dataclass
class Work:
    """A step is about one operation on one element of an array."""

    progress: CheckProgress | None = None
    free_memory: Callable[[], int] | None = None
    limit: int | None = None
    spent: int = 0

    def allow(self, file_bytes: int, sets: int) -> None:
        """However small a proof is, its root may have to look at all of the model's sets.

        Any node may have to walk the table again, and a real one takes about a thousand bytes.
        """
        per_byte = limits.PROOF_WORK_PER_BYTE + sets // limits.PROOF_SETS_PER_STEP
        self.limit = limits.PROOF_WORK + limits.PROOF_WORK_PER_SET * sets + per_byte * file_bytes

    def report(self, stage: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(stage, done, total)

    def require_free(self, need: int, what: str) -> None:
        if self.free_memory and need > 2**24 and need > (free := self.free_memory()):
            raise MemoryError(f"{what} needs {need / 2**30:.1f} GB, of {free / 2**30:.1f} GB free")

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.limit is not None and self.spent > self.limit:
            raise OutOfWork(f"{self.limit:,}")
