"""The Pyomo model for users: building it, writing it for any solver, and reading its plan."""

import tempfile
from pathlib import Path
from typing import Any

from irpbench.checking.plans import admit
from irpbench.loading.problems import load
from irpbench.outputs import Destination
from irpbench.outputs.kinds import table_kind
from irpbench.problem import InputError, Instance, Plan, Problem, limits
from irpbench.problem.certificate import Submission
from irpbench.solver.models.complete import complete_model
from irpbench.solver.models.points import plan_in

_MOST_VARIABLES = 3_000_000


def model(problem: Problem | Instance | str | Path) -> Any:
    """Build the Pyomo model of a problem, with the paper's names for its variables.

    Any MILP solver can solve it, since it needs no callbacks. Every valid plan is a feasible point,
    and the objective is that plan's cost.

    Args:
        problem: A problem, or anything that `load` accepts.
    """
    if not isinstance(problem, Problem):
        problem = load(problem)
    instance = problem.instance
    size = 3 * instance.vertices**2 * instance.vehicles * instance.periods // 2
    limits.at_most(size, _MOST_VARIABLES, "variables of a model")
    return complete_model(problem)


def plan_of(solved: Any) -> Plan:
    """Read the plan from a solved `model`, repairing the solver's floating-point errors.

    If you have changed the model's constraints, the plan may be invalid; `check` tells you.

    Args:
        solved: A model from `model`, with a solution loaded into its variables.
    """
    plan, _, _ = admit(solved.problem, Submission(plan_in(solved)))
    return plan


def write_model(
    problem: Problem,
    path: str | Path,
    *,
    overwrite: bool = False,
    inputs: tuple[str | Path, ...] = (),
) -> None:
    """Write the `model` of a problem to a file for any MILP solver.

    Args:
        problem: The problem to write.
        path: A file whose name ends in `.mps` or `.lp`.
        overwrite: Replace a file even if it is not a model that irpbench wrote.
        inputs: Files that must not be replaced, even with `overwrite`.
    """
    import pyomo.environ  # noqa: F401 - registers the writers

    path = Path(path)
    if (format := path.suffix.lower()[1:]) not in ("mps", "lp"):
        raise InputError(f"--output {path} must end in .mps or .lp")
    place = Destination(path, table_kind("a model", format, lambda _: False), overwrite, inputs)
    place.require()
    # Some readers of MPS refuse an OBJSENSE section, and a minimum needs none.
    options = {"symbolic_solver_labels": True} | (
        {"skip_objective_sense": True} if format == "mps" else {}
    )
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model.{format}")
        model(problem).write(str(draft), io_options=options)
        place.write(draft.read_bytes())
