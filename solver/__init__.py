"""The solver: it proposes plans and lower bounds, and leaves the judgement to the checker."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from irpbench.solver.driver import solve_problem, warm_up

__all__ = ["solve_problem", "warm_up"]


def __getattr__(name: str) -> object:
    """Import Pyomo and the kernels only when they are needed."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from irpbench.solver import driver

    return getattr(driver, name)
