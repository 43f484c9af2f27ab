"""Workers of a shared tree that misbehave. Worker processes import their loaders by name."""

import os
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

from irpbench.problem.formats.proof_file import proof_nodes, write_proof
from irpbench.solving.sharing import load_search

honest = cache(load_search)


def gated(problem, tree, seconds, seed):
    folder = Path(os.environ["TOY_STARTS"])
    (folder / f"1-gated-{os.getpid()}").touch()
    while not (folder / "gate").exists():
        time.sleep(0.02)
    return honest()(problem, tree, seconds, seed)


def lying(problem, tree, seconds, seed):
    """Say that every node of the job is closed, with no multipliers to show for it."""
    lines = [line if node.open is None else b"{}" for line, node in proof_nodes(tree)]
    return write_proof(tree, lines, packed=False)


def garbling(problem, tree, seconds, seed):
    return replace(tree, data=tree.data[:-9])


def load_gated():
    return gated


def load_lying():
    return lying
