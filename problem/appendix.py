"""The 940 rows of Tables 7 to 29 of Coelho and Laporte (2012), as printed, errors included."""

import csv
from functools import cache
from importlib.resources import files

from irpbench.problem.benchmark import benchmarks
from irpbench.problem.claim import Claim, Printed, Source
from irpbench.problem.problem import Problem

APPENDIX = Source(
    "coelho-laporte-2012",
    description="The upper and lower bounds of a branch-and-cut for one to five vehicles, exactly "
    "as printed in the appendix of the paper that irpbench reproduces.",
    hardware="CPLEX 12.3 with six threads, Intel Xeon at 2.66 GHz",
    credit="L. C. Coelho and G. Laporte, The Exact Solution of Several Classes of "
    "Inventory-Routing Problems, CIRRELT-2012-22, Tables 7 to 29",
)

# The tables pad to two decimals, so that 10063.46 stands there as 10063.50.
_SIGNIFICANT_DIGITS = 6


@cache
def appendix() -> tuple[Claim, ...]:
    """Every row in the paper's order, each with its problem in the paper's convention."""
    text = files("irpbench.problem").joinpath("data/appendix.csv").read_text(encoding="utf-8")
    by_label = {benchmark.label: benchmark for benchmark in benchmarks()}
    return tuple(
        _claim(row, line, by_label[row["label"]].problem(int(row["vehicles"])))
        for line, row in enumerate(csv.DictReader(text.splitlines()), 2)
    )


def _claim(row: dict[str, str], line: int, problem: Problem) -> Claim:
    infeasible = row["upper_bound"] == "infeasible"
    return Claim(
        source=APPENDIX.name,
        label=row["label"],
        problem=problem,
        upper=None if infeasible else _printed(row["upper_bound"]),
        lower=_printed(row["lower_bound"]),
        infeasible=infeasible,
        gap=_printed(row["gap_percent"]),
        seconds=float(row["seconds"]) if row["seconds"] else None,
        table=f"Table {row['table']}",
        line=line,
    )


def _printed(text: str) -> Printed | None:
    return Printed.parse(text, _SIGNIFICANT_DIGITS) if text else None
