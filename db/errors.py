"""The error for a store that cannot be used."""

from irpbench.problem import IrpbenchError


class StoreError(IrpbenchError):
    """The file is no store of ours, or is damaged, read-only, too new or locked for too long."""
