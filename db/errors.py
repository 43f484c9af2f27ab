"""The error for a store that cannot be used."""

from irpbench.problem import IrpbenchError


class StoreError(IrpbenchError):
    """The file is not a store, or is damaged, read-only, too new or locked for too long.

    Attributes:
        cause: What is wrong.
        advice: What the user can do about it, for the store that `--db` names.
    """

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause, advice)
        self.cause = cause
        self.advice = advice

    def __str__(self) -> str:
        return f"{self.cause}; {self.advice}" if self.advice else self.cause
