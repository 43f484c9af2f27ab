"""What a partial proof remembers besides its tree.

The hints are the milliseconds spent on it, and the root's bound in billionths of the ceiling.
Groups of four may follow. A last one of `_ON_TRIAL` says that `--formulation auto` has not settled
on the proof's relaxation. Any others, such as earlier releases' pseudo-costs, are passed over.
"""

import math

from irpbench.problem.proof import Proof
from irpbench.solver.search.search import Search

_PARTS = 10**9
_ON_TRIAL = (-1, 0, 0, 0)


def seconds_in(proof: Proof) -> float:
    """The time that went into a proof, over all the runs that it was resumed in."""
    return max(0, proof.hints[0]) / 1000 if proof.hints else 0.0


def hints_of(search: Search | None, seconds: float) -> tuple[int, ...]:
    if search is None or not search.tree.bound < search.relaxation.goal.cutoff:
        return (round(1000 * seconds),)
    unit = search.relaxation.goal.ceiling / _PARTS or 1.0
    root = round(search.root_bound / unit) if math.isfinite(search.root_bound) else 0
    return (round(1000 * seconds), root, *_ON_TRIAL * search.on_trial)


def take_hints(search: Search, proof: Proof) -> None:
    """Hints come from a file, so those that make no sense are passed over."""
    search.on_trial = proof.hints[-4:] == _ON_TRIAL
    if len(proof.hints) % 4 == 2 and proof.hints[1] > 0:
        search.root_bound = proof.hints[1] * search.relaxation.goal.ceiling / _PARTS
