"""Time `irpbench solve H3low-1n5` as a whole process: the first ever, then later ones.

The first has an empty kernel cache, so it compiles. Later ones use its store, or create their own.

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


def timed_solve(python: str, folder: Path, store: int) -> float:
    words = "solve", "H3low-1n5", "--json", "--db", str(folder / f"{store}.duckdb")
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
        stores = {
            "the first solve": [0],
            f"a later one, median of {LATER_SOLVES}": [0] * LATER_SOLVES,
            "the same into a new store": range(1, 1 + LATER_SOLVES),
        }
        for what, numbers in stores.items():
            turns = [[timed_solve(*place, store) for place in folders.items()] for store in numbers]
            ours, *others = map(median, zip(*turns, strict=True))
            beside = (f"; {t / ours:.2f} times as fast as the other's {t:.2f} s" for t in others)
            print(f"{what}: {ours:.2f} s", *beside, sep="")


if __name__ == "__main__":
    main()
