"""Rows that take a minute or more: on one core, on two, and split in the middle by --resume.

Run: python benchmarks/long_runs.py [LABEL:K ...] [--seeds N]
"""

import argparse
import time
from statistics import fmean

from rows import SampleProblem, benchmark_row

import irpbench
from irpbench.solver import warm_up

ROWS = ("H6low-2n20:4", "H6high-5n15:5", "H3low-3n50:4")
HOUR = 3600.0


def proved(row: SampleProblem, **options: object) -> float:
    """The solver's seconds up to a checked optimum."""
    result = irpbench.solve(row.problem, proof=True, time_limit=HOUR, **options)
    if result.status != "optimal":
        raise SystemExit(f"{result} was not proved")
    return result.seconds


def three_ways(row: SampleProblem, seed: int) -> tuple[float, float, float]:
    """The seconds on one core, on two, and split, with the check in between."""
    one, two = proved(row, seed=seed), proved(row, seed=seed, threads=2)
    half = irpbench.solve(row.problem, proof=True, time_limit=one / 2, seed=seed)
    began = time.perf_counter()
    irpbench.check_proof(row.problem, half.proof)
    first = half.seconds + time.perf_counter() - began
    return one, two, first + proved(row, seed=seed, resume=half.proof)


def report(name: str, one: float, two: float, split: float) -> None:
    print(
        f"{name}: {one:.1f} s; two cores {two:.1f} s, {one / two:.2f} times as fast; "
        f"split {split:.1f} s, {split / one:.2f} times as long",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=ROWS)
    parser.add_argument("--seeds", type=int, default=1, help="each seed grows another tree")
    options = parser.parse_args()
    warm_up()
    for name in options.rows:
        label, vehicles = name.split(":")
        row, times = benchmark_row(label, int(vehicles)), []
        for seed in range(options.seeds):
            times.append(three_ways(row, seed))
            report(f"{row.name}, seed {seed}", *times[-1])
        if options.seeds > 1:
            report(f"{row.name}, mean", *map(fmean, zip(*times, strict=True)))


if __name__ == "__main__":
    main()
