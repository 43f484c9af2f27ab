"""`irpbench instances generate` and `irpbench export model`: problems for others' solvers."""

from pathlib import Path
from typing import Annotated, Any

import typer

from irpbench.cli.options import output_option
from irpbench.cli.output import JsonOption, OverwriteOption, echo, note, print_json
from irpbench.cli.selecting import VehiclesOption, whole_numbers, words
from irpbench.exporting.instances import FileFormat, export_instances
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Problem
from irpbench.problem.benchmark import DEMAND_PATTERNS
from irpbench.reports.listing import counted

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="Where the files go.")]
FormatOption = Annotated[
    FileFormat,
    typer.Option("--format", help="auto writes text if that can hold the problem, else JSON."),
]
Replace = Annotated[bool, typer.Option("--overwrite", "--force", help="Replace files that differ.")]


def _several(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text)


def generate_command(
    folder: Folder,
    options: ProblemOptions,
    customers: Annotated[list[str], _several("N", "Numbers of customers, as in 10,20 or 5-8.")],
    periods: Annotated[list[str] | None, _several("P", "Numbers of periods; 3 by default.")] = None,
    vehicles: VehiclesOption = None,
    holding: Annotated[
        list[str] | None, _several("LEVEL", "Holding costs: low (default) or high.")
    ] = None,
    demand: Annotated[
        list[str] | None,
        _several("PATTERN", f"{', '.join(DEMAND_PATTERNS)}; by default the first."),
    ] = None,
    seed: Annotated[
        list[str] | None, _several("N", "Seeds, as in 1-5; 1 by default.", "--seed", "--seeds")
    ] = None,
    file_format: FormatOption = "auto",
    overwrite: Replace = False,
    as_json: JsonOption = False,
) -> None:
    """Write new instances, made by the benchmark's recipe.

    There is one file for each combination of the options' values.

    \b
    Examples:
      irpbench instances generate family/ --customers 10,20 --periods 3,6 --vehicles 1-3 --seeds 1-5
      irpbench instances generate peaks/ --customers 15 --periods 7 --demand peak,random
    """
    from irpbench.loading.families import family
    from irpbench.solver.preflight.diagnosis import simple_cause

    problems = family(
        whole_numbers(customers, "--customers"),
        whole_numbers(periods, "--periods") or [3],
        whole_numbers(vehicles, "--vehicles"),
        words(holding) or ["low"],
        words(demand) or ["steady"],
        whole_numbers(seed, "--seed") or [1],
        options,
    )
    paths = export_instances(folder, problems, file_format, overwrite=overwrite)
    for problem, path in zip(problems, paths, strict=True):
        if cause := simple_cause(problem):
            note(f"{path.name} has no plan: {cause}")
    if as_json:
        print_json([_row(problem, path) for problem, path in zip(problems, paths, strict=True)])
    else:
        tell_of_files(folder, problems)


def tell_of_files(folder: Path, problems: list[Problem]) -> None:
    files = counted(len(problems), "file")
    echo(f"Wrote {files} to {folder} ({problems[0].convention.name} convention)")


def _row(problem: Problem, path: Path) -> dict[str, object]:
    return {
        "name": problem.name,
        "customers": len(problem.instance.customers),
        "periods": problem.instance.periods,
        "capacities": problem.instance.capacities,
        "convention": problem.convention.name,
        "fingerprint": problem.fingerprint,
        "file": path,
    }


def model_command(
    context: typer.Context,
    problem: Problem,
    output: Annotated[Path, output_option("FILE", "A .mps or .lp file.")],
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write a problem as a MILP file for any solver.

    The model needs no callbacks, and its optimal value is the cost of an optimal plan.

    \b
    Examples:
      irpbench export model H3low-1n5 --vehicles 2 --policy ou --output m.mps
    """
    from irpbench.modelling import write_model

    write_model(problem, output, overwrite=overwrite, inputs=(context.params["instance"],))
    if as_json:
        print_json(_row(problem, output))
    note(f"Model written to {output} ({problem.convention.name} convention)")
