"""`irpbench instances`: list the benchmark, or write it to files."""

from pathlib import Path
from typing import Annotated

import typer

from irpbench.cli.output import JsonOption, echo, print_json, print_table
from irpbench.exporting.instances import FileFormat, export_instances
from irpbench.loading.instances import list_instances
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Benchmark, Problem
from irpbench.problem.numbers import spell
from irpbench.reports.listing import counted

Globs = Annotated[
    list[str] | None,
    typer.Argument(metavar="[GLOB]...", help="Labels or DIMACS names, as in 'H3low-*n5'."),
]


Folder = Annotated[Path, typer.Argument(metavar="DIR", help="Where the files go.")]
FormatOption = Annotated[
    FileFormat, typer.Option("--format", help="auto takes a text layout where it loses nothing.")
]
Replace = Annotated[bool, typer.Option("--overwrite", "--force", help="Replace files that differ.")]


def list_command(options: ProblemOptions, globs: Globs = None, as_json: JsonOption = False) -> None:
    """List the paper's 220 instances, or the challenge's 1,040 with --convention dimacs.

    \b
    Examples:
      irpbench instances list 'H3low-*' --vehicles 3
      irpbench instances list --convention dimacs --json
    """
    listed = list_instances(globs or (), options)
    if as_json:
        print_json([_row(*pair) | {"fingerprint": pair[1].fingerprint} for pair in listed])
        return
    rows = [_row(*pair) | {"capacities": _fleet(pair[1])} for pair in listed]
    print_table(list(rows[0]), [list(row.values()) for row in rows])


def export_command(
    folder: Folder,
    options: ProblemOptions,
    globs: Globs = None,
    file_format: FormatOption = "auto",
    overwrite: Replace = False,
    as_json: JsonOption = False,
) -> None:
    """Write the benchmark's instances to files.

    \b
    Examples:
      irpbench instances export dimacs/ --convention dimacs
      irpbench instances export mine/ 'H3low-1n5' --vehicles 2 --format json
    """
    listed = list_instances(globs or (), options)
    problems = [problem for _, problem in listed]
    paths = export_instances(folder, problems, file_format, overwrite=overwrite)
    if as_json:
        print_json([_row(*pair) | {"file": path} for pair, path in zip(listed, paths, strict=True)])
    else:
        tell_of_files(folder, problems)


def tell_of_files(folder: Path, problems: list[Problem]) -> None:
    files = counted(len(problems), "file")
    echo(f"Wrote {files} to {folder} ({problems[0].convention.name} convention)")


def _row(benchmark: Benchmark, problem: Problem) -> dict[str, object]:
    return {
        "name": problem.name,
        "label": benchmark.label,
        "set": benchmark.set,
        "customers": benchmark.customers,
        "periods": benchmark.periods,
        "holding": benchmark.holding,
        "replicate": benchmark.replicate,
        "vehicles": problem.instance.vehicles,
        "capacities": problem.instance.capacities,
        "convention": problem.convention.name,
    }


def _fleet(problem: Problem) -> str:
    capacities = problem.instance.capacities
    return ",".join(map(spell, capacities if len(set(capacities)) > 1 else capacities[:1]))


HELP = "List the benchmark, or write it or new instances to files."
COMMANDS = {"list": list_command, "export": export_command}
