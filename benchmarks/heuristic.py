"""The mean gap of `--heuristic-only`, on the basic problem or with transshipment.

`basic` compares 18 sample rows with their best known values, and needs IRPBENCH_PUBLIC_DATA.
`transshipment` takes the rows of Table 5 with 20 to 50 customers. The gap is to the proved optimum
in docs/variants.csv, or else to the proved bound.

Run: python benchmarks/heuristic.py [basic | transshipment] [--time-limit S] [--seed 0] [--jobs 1]
"""

import argparse
import csv
import os
import sys
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

from rows import study_rows

import irpbench
from irpbench.problem import Problem, Settings

SECONDS = {"basic": 60.0, "transshipment": 10.0}  # a row, for which the targets hold
TARGETS = {"small": 0.75, "large": 2.5, "transshipment": 0.5}  # per cent


def checked_cost(problem: Problem, settings: Settings) -> float:
    result = irpbench.solve(problem, settings)
    if result.cost is None:
        sys.exit(f"the heuristic gave no plan: {result}")
    return float(result.cost)


def basic(settings: Settings, pool: Executor) -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA")
    table = Path(public, "claims", "heuristic-sample.csv").read_text(encoding="utf-8")
    gaps: dict[str, list[float]] = {"small": [], "large": []}
    rows = csv.DictReader(table.splitlines())
    best = {row["instance"]: float(row["upper_bound"]) for row in rows}
    costs = pool.map(partial(checked_cost, settings=settings), map(irpbench.load, best))
    for (name, known), cost in zip(best.items(), costs, strict=True):
        gap = 100 * (cost / known - 1)
        gaps["large" if name.startswith("L") else "small"].append(gap)
        print(f"{name:<18} {cost:>10.2f}  best known {known:>10.2f}  {gap:+.3f} %", flush=True)
    for size, own in gaps.items():
        print(
            f"mean gap on the {len(own)} {size} rows at {settings.time_limit:g} s: "
            f"{fmean(own):+.3f} %; target at most {TARGETS[size]} % at {SECONDS['basic']:g} s"
        )


def transshipment(settings: Settings, pool: Executor) -> None:
    text = (Path(__file__).parents[1] / "docs" / "variants.csv").read_text(encoding="utf-8")
    shipped = {
        row["label"]: row
        for row in csv.DictReader(text.splitlines())
        if row["class"] == "transshipment"
    }
    problems = {row.name.split()[0]: row.problem for row in study_rows(5, range(20, 51))}
    costs = pool.map(partial(checked_cost, settings=settings), problems.values())
    gaps: dict[str, list[float]] = {"optimum": [], "bound": []}
    for name, cost in zip(problems, costs, strict=True):
        bound = float(shipped[name]["lower_bound"])
        kind = "optimum" if shipped[name]["status"] == "optimal" else "bound"
        gaps[kind].append(gap := 100 * (cost / bound - 1))
        print(f"{name:<18} {cost:>10.2f}  {kind:<7} {bound:>10.2f}  {gap:+.3f} %", flush=True)
    for kind, own in gaps.items():
        if own:
            print(
                f"gap to the {kind} on {len(own)} rows at {settings.time_limit:g} s: "
                f"mean {fmean(own):+.3f} %, largest {max(own):+.3f} %"
            )
    print(
        f"target: a mean of at most {TARGETS['transshipment']} % to the optimum "
        f"at {SECONDS['transshipment']:g} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", nargs="?", choices=SECONDS, default="basic")
    parser.add_argument("--time-limit", type=float, help="seconds a row; by default the target's")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="rows at a time, on a core each")
    options = parser.parse_args()
    seconds = SECONDS[options.sample] if options.time_limit is None else options.time_limit
    settings = Settings(heuristic_only=True, time_limit=seconds, seed=options.seed)
    with ProcessPoolExecutor(options.jobs) as pool:
        if options.sample == "basic":
            basic(settings, pool)
        else:
            transshipment(settings, pool)


if __name__ == "__main__":
    main()
