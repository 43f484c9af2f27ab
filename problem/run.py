"""What a solver run is given and what it returns."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, ParamSpec, get_args

from irpbench.problem.display import Displayed
from irpbench.problem.errors import InputError
from irpbench.problem.plan import Plan
from irpbench.problem.proof import Proof

P = ParamSpec("P")
EngineChoice = Literal["auto", "cplex", "scip", "highs"]
FormulationChoice = Literal["auto", "paper", "aggregated", "edges", "sets", "routes"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class Settings:
    """How to solve a problem.

    Attributes:
        engine: What runs the branch-and-cut. `auto` takes irpbench's own tree, the only one that
            writes proofs; with the formulation `paper` it takes CPLEX if the licence allows the
            model, or else SCIP. `highs` forces irpbench's own tree.
        formulation: The model to solve. `auto` takes the fastest exact one, and `paper` is the
            method as published.
        heuristic_only: Look for a good plan, and prove no bound.
        time_limit: The seconds that the run may take.
        threads: The cores that it may use.
        seed: The seed of all random choices.
        symmetry_breaking: Break the symmetry of equal vehicles by the paper's constraints (20) and
            (21).
        improvement: Run the paper's solution-improvement model on each new best plan. None does so
            with the formulation `paper`, and otherwise uses it only with transshipment or split
            deliveries.
        epsilon: The most removals and insertions that this model makes in one route.
    """

    engine: EngineChoice = "auto"
    formulation: FormulationChoice = "auto"
    heuristic_only: bool = False
    time_limit: float = 60.0
    threads: int = 1
    seed: int = 0
    symmetry_breaking: bool = True
    improvement: bool | None = None
    epsilon: int = 2

    def __post_init__(self) -> None:
        for name, kind in (("engine", EngineChoice), ("formulation", FormulationChoice)):
            if getattr(self, name) not in get_args(kind):
                choices = ", ".join(get_args(kind))
                raise InputError(f"--{name} is one of {choices}, not {getattr(self, name)!r}")
        if not 0 < self.time_limit < math.inf:
            raise InputError(f"--time-limit must be positive and finite, not {self.time_limit}")
        object.__setattr__(self, "time_limit", float(self.time_limit))
        for name, least in (("threads", 1), ("seed", 0), ("epsilon", 1)):
            if not least <= getattr(self, name) < 2**31:
                raise InputError(
                    f"--{name} must lie between {least} and {2**31 - 1}, not {getattr(self, name)}"
                )


@dataclass(frozen=True, slots=True)
class Progress:
    """The solver's unchecked bounds after so many `seconds`, in the problem's convention."""

    seconds: float
    upper_bound: float | None
    lower_bound: float | None


@dataclass(frozen=True, slots=True)
class Stage(Progress):
    """Progress within a long stage that moves no bound: its name, and the share that is done."""

    name: str
    done: float


def throttled(callback: Callable[P, None], seconds: float) -> Callable[P, None]:
    """Wrap a progress callback so that it is called at most once in so many seconds."""
    last = time.monotonic()

    def report(*arguments: P.args, **keywords: P.kwargs) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= seconds:
            last = now
            callback(*arguments, **keywords)

    return report


@dataclass(frozen=True, slots=True, repr=False)
class Outcome(Displayed):
    """The solver's answer before it is checked, in the problem's convention.

    It has no cost, since only the checker computes costs.

    Attributes:
        engine: The engine that was used, or `heuristic`. Likewise `formulation`, or `none`.
        interrupted: Whether Ctrl-C ended the run.
        trajectory: The bounds over time.
        statistics: The solver's counters.
        notes: Remarks for the user, such as why the problem is infeasible.
        proof: The proof, if one was asked for or several processes shared the search.
    """

    status: Status
    plan: Plan | None
    lower_bound: float | None
    seconds: float
    engine: str
    formulation: str
    interrupted: bool = False
    trajectory: tuple[Progress, ...] = ()
    statistics: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    proof: Proof | None = None
