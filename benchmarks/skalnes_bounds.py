"""Give each six-period instance of Skålnes et al. a checked bound and a plan, in docs/skalnes.csv.

The list is rewritten after each run, and instances in it are not solved again, so the same command
goes on after a stop. The plans go to benchmarks/data/skalnes-plans.

Run: IRPBENCH_PUBLIC_DATA=... python benchmarks/skalnes_bounds.py [PATTERN] [--jobs 2]
"""

import argparse
import csv
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from statistics import fmean

import skalnes
from standing import DOCS, write_csv

import irpbench
from irpbench.problem.grouping import grouped
from irpbench.problem.numbers import rounded_down, rounded_up
from irpbench.verify.claims.margin import sixth_digit

LIST, PLANS = DOCS / "skalnes.csv", Path(__file__).parent / "data" / "skalnes-plans"
LIMITS = {10: 120, 25: 120, 50: 120, 100: 240, 200: 600}  # seconds, by the number of customers
PUBLISHED = {
    "skalnes_lower_bound": skalnes.BOUND,
    "skalnes_cost": skalnes.AUTHORS,
    "hgs_irp_cost": skalnes.HGS,
}
HEADING = "instance", "customers", "status", "cost", "lower_bound", "seconds", *PUBLISHED

Row = dict[str, str]


def solved(path: Path) -> Row:
    problem = irpbench.load(path)
    customers = len(problem.instance.customers)
    result = irpbench.solve(problem, proof=True, time_limit=LIMITS[customers])
    if result.plan is None or result.cost is None or result.proof is None:
        raise SystemExit(f"{result} lacks a plan or a checked bound")
    irpbench.write_plan(problem, result.plan, PLANS / f"{path.stem}.txt", overwrite=True)
    return {
        "instance": path.stem,
        "customers": str(customers),
        "status": result.status,
        "cost": rounded_up(result.cost),
        "lower_bound": rounded_down(
            result.cost if result.status == "optimal" else result.lower_bound or 0
        ),
        "seconds": f"{result.seconds:.1f}",
    }


def listed(path: Path) -> list[Row]:
    if not path.exists():
        return []
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def beyond_rounding(excess: float, figure: float) -> bool:
    """A published `figure` has six significant digits."""
    return excess > sixth_digit(int(figure)) / 2


def summary(rows: list[Row], values: dict[str, float]) -> Iterator[str]:
    """A line for each size. Gaps are to the best of our cost and the published `values`."""

    def gap(row: Row, column: str) -> float:
        best = min(float(row["cost"]), values[row["instance"]])
        return 100 * (1 - float(row[column] or 0) / best)

    for customers, alike in grouped(rows, lambda row: row["customers"]).items():
        ours = [gap(row, "lower_bound") for row in alike]
        theirs = [gap(row, "skalnes_lower_bound") for row in alike]
        costs = [(float(row["cost"]), values[row["instance"]]) for row in alike]
        yield (
            f"{len(alike)} with {customers} customers: gap {fmean(ours):.2f} %, published "
            f"{fmean(theirs):.2f} %; {sum(row['status'] == 'optimal' for row in alike)} optimal; "
            f"{sum(a < b for a, b in zip(ours, theirs, strict=True))} higher bounds; "
            f"{sum(beyond_rounding(value - cost, value) for cost, value in costs)} cheaper plans"
        )


def conflicts(rows: list[Row]) -> Iterator[str]:
    """Each published figure that one of ours contradicts."""
    for row in rows:
        for column in filter(row.get, PUBLISHED):
            figure, is_bound = float(row[column]), column.endswith("bound")
            ours = row["cost" if is_bound else "lower_bound"]
            excess = figure - float(ours) if is_bound else float(ours) - figure
            if beyond_rounding(excess, figure):
                yield f"{row['instance']}: {column} is {row[column]}, against our {ours}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="*", help="such as '*_N50_*'")
    parser.add_argument("--jobs", type=int, default=2, help="instances at a time, on a core each")
    options = parser.parse_args()
    public = Path(os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA"))
    table, rows = public / "tables" / "skalnes-results.csv", listed(LIST)
    cells, done = skalnes.rows_of(table), {row["instance"] for row in rows}
    files = sorted((public / "skalnes-instances").glob("*_T6.txt"))
    wanted = [path for path in files if path.match(options.pattern) and path.stem not in done]
    PLANS.mkdir(exist_ok=True)
    with ProcessPoolExecutor(options.jobs, max_tasks_per_child=1) as pool:
        for run in as_completed([pool.submit(solved, path) for path in wanted]):
            row = run.result()
            theirs = cells[row["instance"]]
            rows.append(row | {name: theirs[key].strip("-") for name, key in PUBLISHED.items()})
            rows.sort(key=lambda row: (int(row["customers"]), row["instance"]))
            write_csv(LIST, HEADING, ([row[name] for name in HEADING] for row in rows))
    print(*summary(rows, skalnes.published(table)), *conflicts(rows), sep="\n")


if __name__ == "__main__":
    main()
