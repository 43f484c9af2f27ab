"""Check inventory-routing results, test and benchmark solvers, and prove bounds.

    problem = irpbench.load("H3low-1n5", vehicles=2)
    result = irpbench.solve(problem, time_limit=10)
    irpbench.check(problem, result.plan).valid

The data types are in `irpbench.problem`. Each name here is imported on first use, so that checking
a plan never waits for the solver or the database.
"""

import lazy_loader

# The names are those that __init__.pyi imports.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
