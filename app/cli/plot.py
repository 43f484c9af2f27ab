"""`irpbench plot`."""

from pathlib import Path
from typing import Annotated

import typer

from irpbench.cli.options import output_option
from irpbench.cli.output import DEFAULT_DB, EXIT_FINDING, DbOption, OverwriteOption, note
from irpbench.db import Store
from irpbench.problem import Problem


def plot(
    context: typer.Context,
    problem: Problem,
    plan: Annotated[
        Path | None,
        typer.Argument(
            metavar="[PLAN]", help="A plan file. The default is the store's cheapest plan."
        ),
    ] = None,
    output: Annotated[
        Path | None, output_option("FILE", "A .svg, .png or .pdf. The default is CHART.svg.")
    ] = None,
    chart: Annotated[
        str, typer.Option(metavar="routes|stocks|loads|costs|bounds", help="What to draw.")
    ] = "routes",
    period: Annotated[
        list[int] | None,
        typer.Option(metavar="T", help="Draw routes or loads for this period only. Repeatable."),
    ] = None,
    overwrite: OverwriteOption = False,
    db: DbOption = DEFAULT_DB,
) -> None:
    """Draw a plan's routes, stocks, loads or costs.

    The picture is an SVG, PNG or PDF file. An invalid plan is drawn too, and the exit code is then
    1.

    \b
    Examples:
      irpbench plot H3low-1n5 plan.json --vehicles 2 --output routes.pdf
      irpbench plot S_abs1n5_2_L3 --chart stocks --output stocks.png
    """
    from irpbench import plotting
    from irpbench.checking.plans import read_plan

    path = output or Path(f"{chart}.svg")
    subject = Store(db, read_only=True) if plan is None else read_plan(problem, plan)
    finding = plotting.plot(
        problem,
        subject,
        path,
        chart=chart,
        periods=period or (),
        overwrite=overwrite,
        inputs=[plan, db, context.params["instance"]],
    )
    typer.echo(path)
    if finding is not None and not finding.valid:
        note(f"The plan is invalid: {finding.violations[0].message}. `irpbench verify` says more.")
        raise typer.Exit(EXIT_FINDING)
