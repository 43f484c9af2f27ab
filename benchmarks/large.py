"""Checked bounds past 32 customers: the gap that a run leaves, beside the best published one.

Each row is solved unaided in a process of its own, with a proof that is written and checked.
Gaps are to the best known value.

Run: python benchmarks/large.py SAMPLE... [--log FILE] [--threads 1] [--jobs 1] [--time-limit S]

With --log, rows that the file holds under the same options are not solved again. The sample
`skalnes` needs IRPBENCH_PUBLIC_DATA.
"""

import argparse
import csv
import json
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import skalnes

import irpbench
from irpbench.shipped.known import best_known
from irpbench.solver import warm_up

LIMITS = {"fifty": 60, "hundred": 120, "two-hundred": 300, "skalnes": 60, "thirty-five": 900}
CUSTOMERS = {"fifty": range(35, 51), "hundred": [100], "two-hundred": [200]}


class Row(NamedTuple):
    source: str
    best: float
    published: float | None


def sample(name: str) -> list[Row]:
    if name == "thirty-five":
        names = [f"S_abs{k}n35_3_{level}6" for level in "LH" for k in range(1, 6)]
        return [Row(name, float(best_known(irpbench.load(name)).cost), None) for name in names]
    if name == "skalnes":
        public = Path(os.environ["IRPBENCH_PUBLIC_DATA"])
        table = public / "tables" / "skalnes-results.csv"
        values, cells = skalnes.published(table), skalnes.rows_of(table)
        paths = sorted((public / "skalnes-instances").glob("*_N100_Q[13]8_T6*"))
        return [Row(str(p), values[p.stem], float(cells[p.stem][skalnes.BOUND])) for p in paths]
    text = (Path(__file__).parent / "data" / "routes-sample.csv").read_text(encoding="utf-8")
    rows = [
        Row(name, float(best), float(bound))
        for name, best, bound in list(csv.reader(text.splitlines()))[1:]
    ]
    return [
        row for row in rows if len(irpbench.load(row.source).instance.customers) in CUSTOMERS[name]
    ]


def solved(source: str, options: dict, db: str | None) -> dict:
    warm_up()
    began, result = time.perf_counter(), irpbench.solve(source, proof=True, store=db, **options)
    if not result.bound_checked:
        raise SystemExit(f"{result} has no checked bound")
    return {
        "source": source,
        "options": options,
        "formulation": result.formulation,
        "optimal": result.status == "optimal",
        "bound": float(result.lower_bound),
        "cost": float(result.cost),
        "nodes": result.proof.nodes,
        "bytes": len(result.proof.data),
        "solving": result.seconds,
        "checking": time.perf_counter() - began - result.seconds,
        "memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    }


def measure(name: str, options: dict, log: Path | None, jobs: int, db: str | None) -> None:
    lines = log.read_text(encoding="utf-8").splitlines() if log and log.exists() else []
    held = {run["source"]: run for run in map(json.loads, lines) if run["options"] == options}
    rows, runs, gaps, ahead = sample(name), [], [], 0
    with ProcessPoolExecutor(jobs, max_tasks_per_child=1) as pool:
        begun = {
            row.source: pool.submit(solved, row.source, options, db)
            for row in rows
            if row.source not in held
        }
        for row in rows:
            runs.append(run := held.get(row.source) or begun[row.source].result())
            if log and row.source in begun:
                with log.open("a", encoding="utf-8") as file:
                    print(json.dumps(run), file=file)
            best = min(row.best, run["cost"]) if name == "skalnes" else row.best
            gaps.append(100 * (1 - min(run["bound"] / best, 1)))
            ahead += run["bound"] > (row.published or 0)
            published = (
                f"{100 * (1 - row.published / best):6.2f} %" if row.published else "       –"
            )
            print(
                f"{Path(row.source).stem:<18} {run['formulation']:<10} gap {gaps[-1]:6.3f} %, "
                f"published {published}, plan {100 * (run['cost'] / row.best - 1):+.2f} %, "
                f"{run['nodes']:>5} nodes, {run['solving']:.0f} s, check {run['checking']:.0f} s, "
                f"{run['memory']:.1f} GB",
                flush=True,
            )
    print(
        f"{name} at {options['time_limit']:g} s: mean gap {fmean(gaps):.3f} %; "
        f"{ahead} of {len(rows)} ahead; {sum(run['optimal'] for run in runs)} optimal; "
        f"a check takes {max(run['checking'] / run['solving'] for run in runs):.2f} of its solve "
        f"at most, and both {max(run['memory'] for run in runs):.1f} GB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="+", choices=list(LIMITS))
    parser.add_argument("--log", type=Path)
    parser.add_argument("--time-limit", type=float, help="in place of the sample's own")
    parser.add_argument("--formulation", default="auto")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="rows at a time")
    parser.add_argument("--db", help="a store that keeps the runs; none is read")
    given = parser.parse_args()
    for name in given.samples:
        options = {"formulation": given.formulation, "threads": given.threads, "seed": given.seed}
        options["time_limit"] = given.time_limit or LIMITS[name]
        measure(name, options, given.log, given.jobs, given.db)


if __name__ == "__main__":
    main()
