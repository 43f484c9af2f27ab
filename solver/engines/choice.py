"""Which engine solves a model."""

from collections.abc import Callable
from dataclasses import dataclass

from irpbench.problem import IrpbenchError, Settings
from irpbench.solver.engines.tree import EngineTree

_ADVICE = (
    "Use --engine scip, which has no limit. If you own a full CPLEX, the cplex package hides it "
    "until you link the two: run `pip install docplex` and `docplex config --upgrade STUDIO_DIR` "
    "in irpbench's environment, with a cplex package of the Studio's version. "
    "docs/installing.md has the whole recipe"
)


@dataclass(frozen=True)
class Engine:
    """`search` runs branch-and-cut until the tree or the clock ends, and updates the incumbent."""

    name: str
    search: Callable[[EngineTree, Settings], None]
    reason: str | None = None


def choose_engine(wanted: str, columns: int, rows: int) -> Engine:
    """The engine for a model of this size. `auto` is CPLEX wherever its licence admits it."""
    obstacle = None if wanted == "scip" else _cplex_obstacle(columns, rows)
    if wanted != "scip" and obstacle is None:
        from irpbench.solver.engines import cplex

        return Engine("cplex", cplex.search)
    if wanted == "cplex":
        raise IrpbenchError(f"--engine cplex cannot be used: {obstacle}. {_ADVICE}")
    from irpbench.solver.engines import scip

    return Engine(
        "scip", scip.search, obstacle and f"Using SCIP: {obstacle}; see docs/installing.md."
    )


def _cplex_obstacle(columns: int, rows: int) -> str | None:
    try:
        from irpbench.solver.engines import cplex
    except ImportError as error:
        return f"the cplex package cannot be imported ({error})"
    if cplex.admits(columns, rows):
        return None
    return (
        "the CPLEX Community Edition is limited to 1,000 variables and 1,000 constraints, "
        "and this model is larger"
    )
