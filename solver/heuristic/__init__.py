"""An anytime heuristic: simulated annealing over ruin and recreate, with exact quantities."""

from irpbench.solver.heuristic.search import Search, warm_up

__all__ = ["Search", "warm_up"]
