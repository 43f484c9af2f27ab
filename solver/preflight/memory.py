"""Refuses work that cannot fit in memory, before any of it is allocated."""

from irpbench.problem import IrpbenchError, Problem
from irpbench.problem.machine import free_memory

_BYTES_PER_MODEL_ITEM = 3000  # a variable or constraint in Pyomo, the matrices and the engine
_BYTES_PER_DISTANCE = 24


def shortage(needed: int) -> str | None:
    free = free_memory()
    return (
        f"about {needed / 1e9:.1f} GB, and {free / 1e9:.1f} GB are free" if needed > free else None
    )


def require_room_for_distances(problem: Problem) -> None:
    if lack := shortage(_BYTES_PER_DISTANCE * problem.instance.vertices**2):
        raise IrpbenchError(f"the travel costs of {problem.name or 'this problem'} need {lack}")


def require_room_for_model(problem: Problem, size: int) -> None:
    if lack := shortage(_BYTES_PER_MODEL_ITEM * size):
        raise IrpbenchError(
            f"the exact model of {problem.name or 'this problem'} needs {lack}; "
            "use --heuristic-only for a plan without a lower bound"
        )
