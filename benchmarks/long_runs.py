"""Rows that take a minute or more: on one core, on two, and split in the middle by --resume.

Run: python benchmarks/long_runs.py [LABEL:K ...]
"""

import argparse
import time

from rows import Row, benchmark_row

import irpbench
from irpbench.solver import warm_up

ROWS = ("H6low-2n20:4", "H6high-5n15:5", "H3low-3n50:4")
HOUR = 3600.0


def proved(row: Row, **options: object) -> float:
    """The solver's seconds up to a checked optimum."""
    result = irpbench.solve(row.problem, proof=True, time_limit=HOUR, **options)
    if result.status != "optimal":
        raise SystemExit(f"{result} was not proved")
    return result.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=ROWS)
    warm_up()
    for name in parser.parse_args().rows:
        label, vehicles = name.split(":")
        row = benchmark_row(label, int(vehicles))
        one = proved(row)
        print(f"{row.name}: {one:.1f} s", end="", flush=True)
        two = proved(row, threads=2)
        print(f"; two cores {two:.1f} s, {one / two:.2f} times as fast", end="", flush=True)
        half = irpbench.solve(row.problem, proof=True, time_limit=one / 2)
        began = time.perf_counter()
        irpbench.check_proof(row.problem, half.proof)
        split = half.seconds + time.perf_counter() - began + proved(row, resume=half.proof)
        print(f"; split {split:.1f} s with the check between, {split / one:.2f} times as long")


if __name__ == "__main__":
    main()
