"""An anytime heuristic: simulated annealing over ruin and recreate, with exact quantities."""

from irpbench.solver.heuristic.search import PlanSearch

__all__ = ["PlanSearch"]
