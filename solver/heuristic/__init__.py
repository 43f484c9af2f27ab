"""An anytime heuristic: simulated annealing over ruin and recreate, with exact quantities."""

from irpbench.solver.heuristic.search import Search, supports, warm_up

__all__ = ["Search", "supports", "warm_up"]
