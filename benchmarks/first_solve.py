"""Time `irpbench solve H3low-1n5` as a whole process: the first ever, then later ones.

The first has an empty kernel cache, so it compiles. Each solve creates its own store.

Run: python benchmarks/first_solve.py
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from processes import timed_command

FIRST_TARGET_SECONDS = 30
LATER_TARGET_SECONDS = 4
LATER_SOLVES = 5


def timed_solve(folder: Path, number: int) -> tuple[float, float]:
    """Seconds on the clock, and seconds of CPU."""
    words = "solve", "H3low-1n5", "--json", "--db", str(folder / f"{number}.duckdb")
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "kernels")}
    seconds, used, output = timed_command(*words, environment=environment)
    if json.loads(output)["status"] != "optimal":
        sys.exit("the solve did not prove its optimum")
    return seconds, used


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first, *later = (timed_solve(Path(folder), n) for n in range(1 + LATER_SOLVES))
    median = sorted(later)[LATER_SOLVES // 2]
    for what, (seconds, used), target in (
        ("first solve, with kernel compilation", first, FIRST_TARGET_SECONDS),
        (f"later solve, median of {LATER_SOLVES}", median, LATER_TARGET_SECONDS),
    ):
        print(f"{what}: {seconds:.1f} s ({used:.1f} s of CPU); target under {target} s")


if __name__ == "__main__":
    main()
