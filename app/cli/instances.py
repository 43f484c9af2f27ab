"""`irpbench instances`: list the benchmark, or write it to files."""

from typing import Annotated

import typer

from irpbench.cli.generate import Folder, FormatOption, Replace, generate_command, tell_of_files
from irpbench.cli.output import JsonOption, print_json, print_table
from irpbench.exporting.instances import export_instances
from irpbench.loading.instances import list_instances
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Benchmark, Problem
from irpbench.problem.numbers import spell

Globs = Annotated[
    list[str] | None,
    typer.Argument(metavar="[GLOB]...", help="Labels or DIMACS names, as in 'H3low-*n5'."),
]


def list_command(options: ProblemOptions, globs: Globs = None, as_json: JsonOption = False) -> None:
    """List the benchmark's instances.

    These are the paper's 220, or with --convention dimacs the 1,040 of the DIMACS challenge.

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


_HELP = """List or write the benchmark's instances, or generate new ones.

\b
Examples:
  irpbench instances list 'H3low-*'
  irpbench instances export dimacs/ --convention dimacs
"""
GROUP = _HELP, {"list": list_command, "export": export_command, "generate": generate_command}
