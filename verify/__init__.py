"""The exact checker of plans. It shares data types with the solver, and nothing else."""

from irpbench.verify.checker import check
from irpbench.verify.costs import distance, route_length
from irpbench.verify.ledger import Ledger, route_load, trace

__all__ = ["Ledger", "check", "distance", "route_length", "route_load", "trace"]
