"""`irpbench prove`."""

from typing import TYPE_CHECKING, Annotated

import typer

from irpbench.cli.audit import print_faults
from irpbench.cli.output import (
    DEFAULT_DB,
    EXIT_FINDING,
    EXIT_INTERRUPTED,
    DbOption,
    JsonOption,
    echo,
    first_few,
    note,
    print_json,
)
from irpbench.cli.progress import campaign_progress, describe_problem
from irpbench.cli.selecting import VehiclesOption, whole_numbers

if TYPE_CHECKING:
    from irpbench.campaign import Execution


def prove(
    execution: "Execution",
    labels: Annotated[
        list[str] | None,
        typer.Argument(metavar="LABEL_GLOB", help="Only these instances, as in 'H6low-*'."),
    ] = None,
    vehicles: VehiclesOption = None,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Prove the paper's optimal values on this machine.

    The proofs that come with irpbench are checked. Those that are too large to come with it are
    made, starting from the shipped plans, and then checked. The same command resumes after an
    interruption. The exit code is 1 unless every chosen optimum has a proof that was checked here.

    \b
    Examples:
      irpbench prove --jobs 2
      irpbench prove 'H6low-*' --vehicles 2
    """
    from irpbench.campaign.reproving import reprove
    from irpbench.campaign.selection import Rows

    rows = Rows(labels or "*", whole_numbers(vehicles, "--vehicles"))
    done = reprove(db, rows, execution, watch=campaign_progress)
    proved = len(done.rows) - len(done.left)
    if as_json:
        left = [{"label": claim.label, "vehicles": claim.vehicles} for claim in done.left]
        counts = {"optima": len(done.rows), "proved": proved, "runs": len(done.runs)}
        print_json({**counts, "left": left, "faults": done.faults})
    else:
        echo(
            f"Optima of the paper with a proof that was checked here: {proved} of "
            f"{len(done.rows)}. Runs made now: {len(done.runs)}."
        )
    for result in done.runs:
        if result.status == "failed":
            note(f"Failed on {describe_problem(result.problem)}: {result.run.failure}")
    if done.left:
        names = [f"{claim.label} K={claim.vehicles}" for claim in done.left]
        note(f"Not proved: {first_few(names, 10)}. Repeat the command to continue with them.")
    print_faults(done.faults)
    if done.left or done.faults:
        raise typer.Exit(EXIT_INTERRUPTED if done.interrupted else EXIT_FINDING)
