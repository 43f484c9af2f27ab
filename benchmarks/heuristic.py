"""The mean gap of `--heuristic-only`, on the basic problem or with transshipment.

`basic` compares 18 sample rows with their best known values, and needs IRPBENCH_PUBLIC_DATA.
`transshipment` takes the rows of Table 5 with 20 to 50 customers. The exact solver then goes on
from each plan, and the gap is to its proved optimum, or else to its proved bound.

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

import irpbench
from irpbench.problem import Plan, Problem, Settings
from irpbench.problem.studies import cases, printed

SECONDS = {"basic": 60.0, "transshipment": 10.0}  # a row, for which the targets hold
TARGETS = {"small": 0.75, "large": 2.5, "transshipment": 0.5}  # per cent


def checked_plan(problem: Problem, settings: Settings) -> tuple[float, Plan]:
    result = irpbench.solve(problem, settings)
    if result.cost is None or result.plan is None:
        sys.exit(f"the heuristic gave no plan: {result}")
    return float(result.cost), result.plan


def basic(settings: Settings, pool: Executor) -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA")
    table = Path(public, "claims", "heuristic-sample.csv").read_text(encoding="utf-8")
    gaps: dict[str, list[float]] = {"small": [], "large": []}
    rows = csv.DictReader(table.splitlines())
    best = {row["instance"]: float(row["upper_bound"]) for row in rows}
    plans = pool.map(partial(checked_plan, settings=settings), map(irpbench.load, best))
    for (name, known), (cost, _) in zip(best.items(), plans, strict=True):
        gap = 100 * (cost / known - 1)
        gaps["large" if name.startswith("L") else "small"].append(gap)
        print(f"{name:<18} {cost:>10.2f}  best known {known:>10.2f}  {gap:+.3f} %", flush=True)
    for size, own in gaps.items():
        print(
            f"mean gap on the {len(own)} {size} rows at {settings.time_limit:g} s: "
            f"{fmean(own):+.3f} %; target at most {TARGETS[size]} % at {SECONDS['basic']:g} s"
        )


def against_proof(problem: Problem, settings: Settings, limit: float) -> tuple[float, float, bool]:
    """The heuristic's cost, a proved bound, and whether that is the optimum."""
    cost, plan = checked_plan(problem, settings)
    exact = irpbench.solve(problem, start=plan, proof=True, time_limit=limit)
    if not exact.lower_bound:
        sys.exit(f"--proof-limit is too short for a bound: {exact}")
    return cost, float(exact.lower_bound), exact.status == "optimal"


def transshipment(settings: Settings, pool: Executor, replicates: int, limit: float) -> None:
    (case,) = cases(5)
    groups = [group for group, _ in printed(5) if 20 <= group.customers <= 50]
    problems = [
        case.problem(group.members()[(number + shift) % 5], group.vehicles)
        for number, group in enumerate(groups)
        for shift in range(replicates)
    ]
    results = pool.map(partial(against_proof, settings=settings, limit=limit), problems)
    gaps: dict[str, list[float]] = {"optimum": [], "bound": []}
    for problem, (cost, bound, optimal) in zip(problems, results, strict=True):
        kind, gap = "optimum" if optimal else "bound", 100 * (cost / bound - 1)
        gaps[kind].append(gap)
        name = problem.instance.name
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
    parser.add_argument(
        "--replicates", type=int, choices=range(1, 6), default=1, help="of each size in Table 5"
    )
    parser.add_argument("--proof-limit", type=float, default=60.0, help="seconds a row of Table 5")
    options = parser.parse_args()
    seconds = SECONDS[options.sample] if options.time_limit is None else options.time_limit
    settings = Settings(heuristic_only=True, time_limit=seconds, seed=options.seed)
    with ProcessPoolExecutor(options.jobs) as pool:
        if options.sample == "basic":
            basic(settings, pool)
        else:
            transshipment(settings, pool, options.replicates, options.proof_limit)


if __name__ == "__main__":
    main()
