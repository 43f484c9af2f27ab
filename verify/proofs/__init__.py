"""Is this bound true? The exact checker of proofs, which docs/proofs.md specifies.

Read `walk` first, for the argument. `definitions` then lists every row that a proof may use. Each
is a function, with the reason why it holds. All arithmetic is in integers.
"""

from irpbench.verify.proofs.checker import check_proof

__all__ = ["check_proof"]
