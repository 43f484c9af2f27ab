"""`irpbench run`."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import TYPE_CHECKING, Annotated

import typer

from irpbench.cli import solver_options as opt
from irpbench.cli.output import (
    DEFAULT_DB,
    DbOption,
    JsonOption,
    money,
    note,
    print_json,
    print_table,
)
from irpbench.cli.progress import (
    bound_of,
    campaign_progress,
    describe_problem,
    status_of,
    trust_in,
)
from irpbench.cli.selecting import VehiclesOption, whole_numbers, words
from irpbench.db import Store
from irpbench.loading.options import ProblemOptions, parse_variant_options
from irpbench.problem import InputError

if TYPE_CHECKING:
    from irpbench.campaign import Execution
    from irpbench.campaign.grid import Grid
    from irpbench.campaign.task import Task
    from irpbench.solving.result import Result


def run(
    execution: "Execution",
    instances: Annotated[
        list[str],
        typer.Argument(
            metavar="INSTANCE", help="Instance names, files or globs, or one .toml file."
        ),
    ],
    options: ProblemOptions,
    vehicles: VehiclesOption = None,
    variant: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OPTIONS", help="A variant, as options in quotes. '' is the basic problem."
        ),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=COMMAND",
            help="Run your program in place of ours; NAME@VERSION states its version. "
            "The command may use {instance}, {json}, {archetti}, {vehicles}, {output}, {bound}, "
            "{seconds}, {seed}, {threads} and {here}. `--solver irpbench` adds ours.",
        ),
    ] = None,
    grace: opt.Grace = None,
    engine: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="auto, cplex, scip or highs, as in `solve`."),
    ] = None,
    formulation: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="auto, paper, aggregated, edges, sets or routes."),
    ] = None,
    time_limit: Annotated[
        list[float] | None, typer.Option(metavar="S", help="Seconds per run; 60 by default.")
    ] = None,
    seed: Annotated[
        list[str] | None,
        typer.Option("--seed", "--seeds", metavar="N", help="Seeds, as in 1 or 0-4."),
    ] = None,
    threads: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Threads per run; 1 by default.")
    ] = None,
    epsilon: Annotated[list[int] | None, typer.Option(metavar="N", help="As in `solve`.")] = None,
    heuristic_only: opt.HeuristicOnly = False,
    symmetry_breaking: opt.SymmetryBreaking = None,
    improvement: opt.Improvement = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="A name for these runs in the store."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the runs.")] = False,
    force: opt.Force = False,
    proofs: opt.Proofs = False,
    from_best: opt.FromBest = False,
    unsettled: opt.Unsettled = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Run your solver, or ours, on many instances and seeds.

    One run is made for each combination of instance, variant, solver, setting and seed. Repeat an
    option to give it several values. Each plan is checked and stored at once, so the same command
    resumes after an interruption. A TOML file can describe the runs instead; options on the command
    line then override it.

    \b
    Examples:
      irpbench run 'H3low-?n10' --vehicles 1-3 --engine cplex --engine scip
      irpbench run 'data/*.dat' --variant '' --variant '--policy ou' --seeds 0-4
      irpbench run '?_abs*' --proofs --from-best --unsettled
      irpbench run 'S_abs*' --solver 'mine=./solve {instance} {output} {seconds} {seed}'
      irpbench run study.toml --scheduler tcp://127.0.0.1:8786
    """
    from irpbench.campaign.runner import run_campaign
    from irpbench.campaign.stored import stored_results
    from irpbench.campaign.stored import unsettled as still_open
    from irpbench.external.solver import Solver
    from irpbench.knowledge import open_knowledge

    grid = _grid(instances).with_options(options)
    grid = grid.with_vehicles(*whole_numbers(vehicles, "--vehicles"))
    grid = grid.with_options(*map(parse_variant_options, variant or ()))
    varied: dict[str, Sequence[object] | None] = {
        "engine": words(engine),
        "formulation": words(formulation),
        "heuristic_only": [True] if heuristic_only else None,
        "time_limit": time_limit,
        "threads": threads,
        "symmetry_breaking": None if symmetry_breaking is None else [symmetry_breaking],
        "improvement": None if improvement is None else [improvement],
        "epsilon": epsilon,
        "seed": whole_numbers(seed, "--seed"),
    }
    for setting, values in varied.items():
        grid = grid.with_setting(setting, *values or ())
    grid = replace(grid, proofs=grid.proofs or proofs, from_best=grid.from_best or from_best)
    if solver:
        grid = replace(grid, solvers=[Solver.parse(text) for text in solver])
    if grace is not None:
        grid = grid.with_grace(grace)
    tasks: list[Task] = grid.tasks()
    if unsettled and (db.exists() or not dry_run):
        tasks = still_open(tasks, Store(db, read_only=dry_run))
    if dry_run:
        _print(tasks, {}, as_json)
        return
    store = Store(db)
    with campaign_progress() as show:
        campaign = run_campaign(
            tasks, store, execution, name=name or grid.name, force=force, on_progress=show
        )
    opt.account_for(campaign)
    knowledge = open_knowledge(store, [task.problem for task in tasks], check_plans=False)
    results = stored_results(tasks, knowledge)
    _print(tasks, results, as_json)
    for wrong in filter(None, (result.wrong_bound for result in results.values())):
        note(f"Warning: {wrong.reason}")


def _grid(instances: list[str]) -> "Grid":
    from irpbench.campaign.grid import Grid
    from irpbench.campaign.gridfile import read_grid

    if not any(instance.lower().endswith(".toml") for instance in instances):
        return Grid(instances)
    if len(instances) > 1:
        raise InputError("give either one TOML file or instances; the file names its own")
    return read_grid(instances[0])


def _print(tasks: "list[Task]", results: "dict[str, Result]", as_json: bool) -> None:
    pairs = [(task, results.get(task.key)) for task in tasks]
    if as_json:
        print_json([_json(task, result) for task, result in pairs])
        return
    header = ["problem", "convention", "settings"]
    if results:
        header += ["status", "cost", "lower bound", "seconds", "engine", "trust"]
    print_table(header, (_row(task, result)[: len(header)] for task, result in pairs))


def _row(task: "Task", result: "Result | None") -> list[object]:
    changed = [
        f"{field.name}={getattr(task.settings, field.name)}"
        for field in fields(task.settings)
        if getattr(task.settings, field.name) != field.default
    ]
    asked = [describe_problem(task.problem), task.problem.convention.name]
    if task.solver is not None:
        changed.insert(0, f"{task.solver.name}@{task.solver.version}")
    changed += ["proofs"] * task.proof + ["from_best"] * task.from_best
    asked.append(" ".join(changed) or "default")
    if result is None:
        return [*asked, *[None] * 6]
    figures = money(result.cost), bound_of(result), money(result.run.total_seconds)
    return [*asked, status_of(result), *figures, result.run.engine_name, trust_in(result)]


def _json(task: "Task", result: "Result | None") -> dict[str, object]:
    row: dict[str, object] = {
        "instance": task.problem.name,
        "vehicles": task.problem.instance.vehicles,
        "variant": task.problem.variant.options(),
        "convention": task.problem.convention.name,
        "settings": asdict(task.settings),
    }
    if task.solver is not None:
        row |= {"solver": task.solver.name, "version": task.solver.version}
    if result is None:
        return row
    run = result.run
    if ran := run.external:
        row |= {"ending": ran.ending, "exit_code": ran.exit_code, "output": ran.output}
        row["repaired"] = ran.repaired
        row["wrong_bound"] = result.wrong_bound and result.wrong_bound.word
    helped = {"started_from": run.started_from or None, "earlier_seconds": run.earlier_seconds}
    return {**row, **result.as_json(), "failure": run.failure, **helped}
