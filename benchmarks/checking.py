"""Time and memory of `irpbench verify` on large proofs, each in a process of its own.

A proof of many nodes is made from a real one: a root that branches on and on, with the whole real
tree below each of its leaves. Every copy is checked in full.

Run: python benchmarks/checking.py [--nodes 10000 100000]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from irpbench.problem.formats.proof_file import (
    Node,
    encode_node,
    proof_nodes,
    read_proof,
    write_proof,
)

# The tree must outgrow xz's window of 1 MiB, or its copies pack tighter than a proof may.
MANY_NODES, MANY_SETS = ("H3high-2n35", "4"), ("H6low-2n25", "2")


def measured(*words: str) -> str:
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "irpbench", *words], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"irpbench {' '.join(words)} failed")
    return f"{time.perf_counter() - began:.1f} s, {usage.ru_maxrss / 2**20:.2f} GB"


def copies(tree: list[Node], count: int, branch: list[object], depth: int = 0) -> Iterator[bytes]:
    """Each branch above a copy shifts its rows' numbers by one."""
    if count > 1:
        yield encode_node(Node(branch=branch))
        for share in (count // 2, count - count // 2):
            yield from copies(tree, share, branch, depth + 1)
        return
    for node in tree:
        use = (node.use[0] + depth, *node.use[1:]) if node.use else ()
        yield encode_node(Node(node.rows, use, node.by, node.step, node.branch, node.again))


def write_copies(source: str, nodes: int, target: str) -> None:
    proof = read_proof(Path(source).read_bytes())
    tree = [node for _, node in proof_nodes(proof)]
    lines = list(copies(tree, -(-nodes // len(tree)), tree[0].branch))
    Path(target).write_bytes(write_proof(replace(proof, nodes=len(lines)), lines).data)
    print(f"{len(lines):,} nodes, {Path(target).stat().st_size / 1e6:.0f} MB: ", end="", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="*", default=[10_000, 100_000])
    sizes = parser.parse_args().nodes
    with tempfile.TemporaryDirectory() as folder:
        real, large, db = (
            f"{folder}/{name}" for name in ("real.proof", "large.proof", "runs.duckdb")
        )
        for (label, vehicles), formulation in ((MANY_SETS, "sets"), (MANY_NODES, "aggregated")):
            row = label, "--vehicles", vehicles
            solved = measured(
                "solve", *row, "--formulation", formulation, "--proof", real, "--db", db
            )
            checked = measured("verify", *row, real)
            print(f"{label} K={vehicles}: solve and check {solved}; check {checked}", flush=True)
        for nodes in sizes:
            # A child starts with its parent's peak memory, so another one makes the copies.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_copies, real, nodes, large).result()
            print(measured("verify", *row, large), flush=True)


if __name__ == "__main__":
    main()
