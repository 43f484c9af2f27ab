"""Time `irpbench solve H3low-1n5` as a whole process: the first ever, then later ones.

The first has an empty kernel cache, so it compiles. Each solve creates its own store.

Run: python benchmarks/first_solve.py [--against PYTHON]
"""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path
from statistics import median

from processes import timed_command

LATER_SOLVES = 11


def timed_solve(python: str, folder: Path, number: int) -> float:
    words = "solve", "H3low-1n5", "--json", "--db", str(folder / f"{number}.duckdb")
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "kernels")}
    seconds, _, output = timed_command(*words, environment=environment, python=python)
    if json.loads(output)["status"] != "optimal":
        sys.exit("the solve did not prove its optimum")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="PYTHON", help="of another installation, to time too")
    pythons = [sys.executable, *filter(None, [parser.parse_args().against])]
    with tempfile.TemporaryDirectory() as scratch:
        folders = {python: Path(tempfile.mkdtemp(dir=scratch)) for python in pythons}
        first, *later = (
            [timed_solve(python, folder, number) for python, folder in folders.items()]
            for number in range(1 + LATER_SOLVES)
        )
    medians = list(map(median, zip(*later, strict=True)))
    for what, (ours, *other) in (("first", first), (f"later, median of {LATER_SOLVES}", medians)):
        beside = "".join(f"; {t / ours:.2f} times as fast as the other's {t:.2f} s" for t in other)
        print(f"{what}: {ours:.2f} s{beside}")


if __name__ == "__main__":
    main()
