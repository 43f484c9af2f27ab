"""Moved to `own_tree.choice`."""

from irpbench.solver.own_tree.choice import proof_obstacle, require_resumable, uses_own_tree

__all__ = ["proof_obstacle", "require_resumable", "uses_own_tree"]
