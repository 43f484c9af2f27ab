"""The limit on work. It is counted, and not timed, so that every machine gives the same answer."""

from irpbench.problem import limits

LONG = 30  # how many times as dear a step is in Python's integers


class OutOfWork(Exception):
    pass


class Work:
    """A step is about one operation on one element of an array."""

    def __init__(self, limit: int | None = None) -> None:
        self.limit, self.spent = limit, 0

    @staticmethod
    def allowed(file_bytes: int, sets: int) -> int:
        """However small a proof is, its root may have to look at all of the model's sets."""
        per_byte = limits.PROOF_WORK_PER_BYTE * file_bytes
        return limits.PROOF_WORK + limits.PROOF_WORK_PER_SET * sets + per_byte

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.limit is not None and self.spent > self.limit:
            raise OutOfWork(f"{self.limit:,}")
