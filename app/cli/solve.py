"""`irpbench solve`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irpbench.cli import solver_options as opt
from irpbench.cli.options import output_option
from irpbench.cli.output import (
    DEFAULT_DB,
    EXIT_FINDING,
    DbOption,
    JsonOption,
    OverwriteOption,
    money,
    note,
    print_json,
    print_table,
)
from irpbench.cli.progress import bound_of, describe_problem, solve_progress, trust_in
from irpbench.problem import Plan, Problem, Settings
from irpbench.problem.numbers import rounded_up, spell
from irpbench.shipped.known import best_known

if TYPE_CHECKING:
    from irpbench.solving.result import Result


def solve(
    context: typer.Context,
    problem: Problem,
    settings: Settings,
    symmetry_breaking: opt.SymmetryBreaking = True,
    improvement: opt.Improvement = None,
    epsilon: opt.Epsilon = opt.DEFAULTS.epsilon,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A feasible plan to start from.")
    ] = None,
    output: Annotated[
        Path | None,
        output_option(
            "FILE", "Write the plan here: as DIMACS text to a .txt file, and otherwise as JSON."
        ),
    ] = None,
    proof: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a proof of the bound, for `verify` to check."),
    ] = None,
    resume: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Continue the search in this proof, and update the file unless --proof names "
            "another.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Share the search with the Dask workers at this tcp:// address."
        ),
    ] = None,
    routes: Annotated[
        bool, typer.Option("--routes", help="Print the plan's routes and quantities too.")
    ] = False,
    overwrite: OverwriteOption = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Solve one problem, optionally with a checkable proof.

    The plan is checked, and the run is added to the store. The lower bound is checked only if you
    ask for a proof with --proof. At the time limit, and after Ctrl-C, you get the best plan and
    bound found so far.

    \b
    Examples:
      irpbench solve H3low-1n5 --vehicles 2 --routes --output plan.json
      irpbench solve H6low-1n10 --vehicles 3 --proof best.proof --threads 2
      irpbench solve H6low-1n10 --vehicles 3 --resume best.proof --time-limit 600
      irpbench solve S_abs1n5_2_L3 --engine scip --formulation paper
      irpbench solve H6high1n100 --vehicles 3 --heuristic-only --time-limit 30
      irpbench solve H3low-1n10 --vehicles 3 --policy ou --driver-consistency
    """
    from irpbench.solving import single
    from irpbench.solving.result import SolverFault

    try:
        with solve_progress(settings.time_limit) as show:
            result = single.solve(
                problem,
                settings,
                start=start,
                store=db,
                output=output,
                on_progress=show,
                proof=proof,
                resume=resume,
                scheduler=scheduler,
                overwrite=overwrite,
                inputs=[context.params["instance"]],
                symmetry_breaking=symmetry_breaking,
                improvement=improvement,
                epsilon=epsilon,
            )
    except SolverFault as fault:
        note(f"Error: {fault}")
        raise typer.Exit(EXIT_FINDING) from None
    except single.NotSaved as error:
        if error.result is not None:
            _print(error.result, routes, as_json)
        raise
    _print(result, routes, as_json)
    if result.interrupted:
        note("Interrupted: the best plan and bound so far are stored.")
    if output is not None:
        note(f"Wrote {output}" if result.plan else f"There is no plan to write to {output}.")
    if result.proof is not None and (file := proof or resume):
        kept_another = file.is_file() and file.read_bytes() != result.proof.data
        if not kept_another:
            note(f"Wrote {file}")


def _print(result: "Result", routes: bool, as_json: bool) -> None:
    if as_json:
        print_json(result.as_json() | (asdict(result.plan or Plan()) if routes else {}))
        return
    typer.echo("\n".join(_lines(result)))
    if routes and result.plan is not None:
        typer.echo()
        _print_routes(result.problem, result.plan)


def _print_routes(problem: Problem, plan: Plan) -> None:
    rows: list[tuple[int, object, str, str]] = []
    for route in sorted(plan.routes, key=lambda route: (route.period, route.vehicle)):
        if route.visits:
            load = spell(sum(visit.quantity for visit in route.visits))
            capacity = spell(problem.instance.capacities[route.vehicle - 1])
            stops = "".join(f"{v.customer} ({spell(v.quantity)}) - " for v in route.visits)
            rows.append((route.period, route.vehicle, f"{load}/{capacity}", f"0 - {stops}0"))
    for sent in plan.transshipments:
        amount = spell(sent.quantity)
        way = f"{sent.origin} - {sent.destination} ({amount}), transshipped"
        rows.append((sent.period, None, amount, way))
    header = ("period", "vehicle", "load", "route: customer (quantity)")
    print_table(header, sorted(rows, key=lambda row: row[0]))


def _lines(result: "Result") -> list[str]:
    convention = result.problem.convention
    remarks = [f"gap {rounded_up(result.gap_percent)} %"] if result.gap_percent else []
    trust = trust_in(result)
    status = f"infeasible ({trust})" if result.status == "infeasible" else result.status
    if trust and result.lower_bound is not None:
        remarks.append(trust)
    earlier = result.run.outcome and result.run.outcome.statistics.get("earlier_seconds")
    origin = "started from a plan" if earlier is None else f"resumed after {earlier:.0f} s"
    facts = {
        "problem": describe_problem(result.problem),
        "status": status + (f", {origin}" if result.run.warm_start else ""),
        "cost": money(result.cost) + (" (checked)" if result.plan else ""),
        "lower bound": bound_of(result) + (f" ({'; '.join(remarks)})" if remarks else ""),
        "convention": f"{convention.name} (initial stock {convention.initial_stock})",
        "engine": result.run.engine_name,
        "formulation": result.formulation,
        "seconds": f"{result.seconds:.2f}",
    }
    if known := best_known(result.problem):
        facts["best known"] = known.describe(result.cost)
    return [*(f"{name:<13}{value}" for name, value in facts.items()), *result.notes]
