"""Time and peak memory of refusing files that are past the limits, as whole processes.

Run: python benchmarks/refusals.py (Linux or macOS)
"""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path

from irpbench.problem import limits

TARGET = 1.0
JSON = '{"format": "irpbench-instance", "version": 1, "periods": 1, "customers": ['
CUSTOMER = '{"initial_stock": 1, "capacity": 2, "demand": [1], "holding_cost": 1},'


def write(path: Path, head: str, body: Iterable[str]) -> None:
    """Write in pieces, since a child's peak memory starts from that of this process."""
    with path.open("w") as stream:
        stream.write(head)
        stream.writelines(body)


def cases(folder: Path) -> Iterator[tuple[str, list[str]]]:
    file = folder / "input"
    as_instance, as_plan = ["verify", str(file), "plan"], ["verify", "H3low-1n5", str(file)]
    store = ["--source", "x", "--db", str(folder / "store.duckdb")]
    texts = {
        "500,000 customers": (as_instance, "500001 3 9\n", repeat("1 1 1 1 1 0 1 1\n", 500_000)),
        "200,000 customers in JSON": (as_instance, JSON, repeat(CUSTOMER, 200_000)),
        "a billion periods": (as_instance, "2 1000000000 9\n", repeat("", 0)),
        "JSON ten million deep": (as_plan, "", repeat("[" * 1000, 10_000)),
        "a million digits": (as_plan, "Day 1\nRoute 1: 0 - 1 ( " + "9" * 10**6, iter([" ) - 0"])),
        "a huge exponent": (as_plan, "Day 1\nRoute 1: 0 - 1 ( 1e999999999 ) - 0", repeat("", 0)),
        "a million rows": (
            ["import", "claims", str(file), *store],
            "instance,ub\n",
            repeat("H3low-1n5,1\n", 10**6),
        ),
    }
    for name, (command, head, body) in texts.items():
        write(file, head, body)
        yield name, command
    with file.open("wb") as sparse:
        sparse.truncate(4 * limits.FILE_BYTES)
    yield "a file of 1 GB", as_plan
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("out_S_abs1n5_2_L3.txt", "w") as member,
    ):
        member.writelines(repeat(b" " * 2**20, 300))
    yield "an archive member of 300 MB", ["import", "plans", str(file), *store]


def refuse(words: list[str]) -> tuple[float, float]:
    """Seconds and peak megabytes of a command that must name a limit and exit with 2."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "irpbench", *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert process.stdout is not None
        said = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 2 or "limit" not in said:
        raise SystemExit(f"irpbench {' '.join(words)} named no limit: {said}")
    return time.perf_counter() - start, usage.ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, words in cases(Path(folder)):
            seconds, megabytes = refuse(words)
            print(f"{name}: {seconds:.2f} s (target {TARGET} s), {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
