"""Processor time and peak memory of the checker's table of tours, and of proofs over sets.

Each measurement has a process of its own. A table is n²·2ⁿ/4 additions and as many comparisons,
and is set against NumPy's speed at those on arrays that stay in the processor's cache.

Run: python benchmarks/checking_sets.py [--customers 25 30] [PROOF of a benchmark row ...]
"""

import argparse
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import irpbench
from irpbench.problem.formats.proof_file import read_proof
from irpbench.verify import distance
from irpbench.verify.proofs import check_proof
from irpbench.verify.proofs.tours import tour_table
from irpbench.verify.proofs.work import Work


def seconds_per_pair() -> float:
    ends, paths, best = np.ones((3, 2**15), np.uint16)
    began, turns = time.process_time(), 50_000
    for _ in range(turns):
        np.minimum(best, np.add(ends, ends[0], out=paths), out=best)
    return (time.process_time() - began) / turns / len(ends)


def table(customers: int) -> str:
    instance = irpbench.load(f"H6low-3n{customers}").instance
    vertices = range(instance.vertices)
    travel = [[int(distance(instance, i, j)) for j in vertices] for i in vertices]
    began = time.process_time()
    tour_table(travel, Work())
    took, ideal = time.process_time() - began, customers**2 * 2**customers / 4 * seconds_per_pair()
    return f"{customers} customers: {took:.1f} s, {took / ideal:.1f} times NumPy's best"


def proof(file: Path) -> str:
    found, began = read_proof(file.read_bytes(), str(file)), time.process_time()
    problem = irpbench.load(found.name, capacities=found.capacities, variant=found.variant)
    ended = dict.fromkeys(("table", "root"), began)

    def hear(stage: str, done: int, total: int) -> None:
        if stage != "nodes" or done == 1:
            ended["root" if stage == "nodes" else "table"] = time.process_time()

    result = check_proof(problem, found, progress=hear)
    took, parts = (
        time.process_time() - began,
        (ended["table"] - began, ended["root"] - ended["table"]),
    )
    stages = "the table {:.1f} s, the root {:.1f} s".format(*parts)
    verdict = "holds" if result.valid else "FAILS"
    return f"{file.name}, {found.nodes:,} nodes, {verdict}: {took:.1f} s ({stages})"


def with_memory(measure: Callable[[Any], str], subject: object) -> str:
    text = measure(subject)
    return f"{text}, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proofs", type=Path, nargs="*")
    parser.add_argument("--customers", type=int, nargs="*", default=[25])
    options = parser.parse_args()
    jobs: list[tuple[Callable[[Any], str], object]] = [(table, n) for n in options.customers]
    for job in jobs + [(proof, file) for file in options.proofs]:
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(with_memory, *job).result(), flush=True)


if __name__ == "__main__":
    main()
