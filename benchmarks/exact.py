"""Rows of the exact sample proved optimal, and the speed-up over the paper's method on SCIP.

Run: python benchmarks/exact.py [--time-limit 60] [--engine auto] [--no-baseline]
"""

import argparse
import csv
import sys
from pathlib import Path

import irpbench
from irpbench.reports.statistics import shifted_geometric_mean

SAMPLE = Path(__file__).parent / "data" / "exact-sample.csv"
TARGET_PROVED = 31
TARGET_SPEED_UP = 4


def seconds_to_prove(row: dict[str, str], limit: float, **settings: str) -> float | None:
    """None for a time-out. A proved optimum that is not the published one ends the benchmark."""
    problem = irpbench.load(row["instance"], vehicles=int(row["vehicles"]))
    result = irpbench.solve(problem, time_limit=limit, **settings)
    if result.status != "optimal":
        return None
    published = float(row["published_optimum"])
    if abs(float(result.cost) - published) > (0.0501 if published >= 1e4 else 0.0051):  # six digits
        sys.exit(f"{result} differs from the published {published}")
    return min(result.seconds, limit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60.0, help="seconds a row")
    parser.add_argument("--engine", default="auto", help="the engine of our side")
    parser.add_argument("--no-baseline", action="store_true", help="skip the paper's method")
    options = parser.parse_args()
    limit, proved, ours, theirs = options.time_limit, 0, [], []
    rows = list(csv.DictReader(SAMPLE.read_text(encoding="utf-8").splitlines()))
    for row in rows:
        times = [seconds_to_prove(row, limit, engine=options.engine)]
        proved += times[0] is not None
        if row["vehicles"] != "1" and not options.no_baseline:
            times.append(seconds_to_prove(row, limit, engine="scip", formulation="paper"))
            for side, seconds in zip((ours, theirs), times, strict=True):
                side.append(limit if seconds is None else seconds)
        shown = ("time-out" if seconds is None else f"{seconds:.1f} s" for seconds in times)
        print(
            f"{row['instance']:<12} K={row['vehicles']}", *map("{:>10}".format, shown), flush=True
        )
    print(
        f"proved in {limit:g} s: {proved} of {len(rows)}; target at least {TARGET_PROVED} at 60 s"
    )
    if ours:
        fast, slow = (shifted_geometric_mean(side, 1.0) for side in (ours, theirs))
        print(
            f"{len(ours)} multi-vehicle rows, shifted geometric mean: {fast:.2f} s against "
            f"{slow:.2f} s, {slow / fast:.1f} times faster; target at least {TARGET_SPEED_UP}"
        )


if __name__ == "__main__":
    main()
