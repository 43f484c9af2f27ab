"""What a partial proof remembers besides its tree: the time spent on it, and the pseudo-costs.

The hints are the milliseconds, the root's bound, and four numbers for each pseudo-cost: its form
and side, its sum and its count. Costs are in billionths of the ceiling. Four more, `_ON_TRIAL`,
say that `--formulation auto` has not settled on the proof's relaxation.
"""

import numpy as np

from irpbench.problem.proof import Proof
from irpbench.solver.search.search import Search

_MOST = 20_000
_PARTS = 10**9
_ON_TRIAL = (-1, 0, 0, 0)


def seconds_in(proof: Proof) -> float:
    """The time that went into a proof, over all the runs that it was resumed in."""
    return max(0, proof.hints[0]) / 1000 if proof.hints else 0.0


def is_on_trial(proof: Proof) -> bool:
    return proof.hints[-4:] == _ON_TRIAL


def hints_of(search: Search | None, seconds: float) -> tuple[int, ...]:
    if search is None or not search.tree.bound < search.relaxation.goal.cutoff:
        return (round(1000 * seconds),)
    branching, unit = search.branching, search.relaxation.goal.ceiling / _PARTS or 1.0
    known = np.argwhere(branching.costs.counts > 0)[:_MOST]
    sums, counts = (
        a[tuple(known.T)] for a in (branching.costs.sums / unit, branching.costs.counts)
    )
    learnt = np.minimum(np.column_stack([known, sums, counts]), 1e17).astype(np.int64)
    root = round(np.nan_to_num(branching.root_bound) / unit)
    return (round(1000 * seconds), root, *learnt.ravel().tolist(), *_ON_TRIAL * search.on_trial)


def take_hints(search: Search, proof: Proof) -> None:
    """Hints come from a file, so those that make no sense are passed over."""
    branching, unit = search.branching, search.relaxation.goal.ceiling / _PARTS
    if len(proof.hints) % 4 != 2 or proof.hints[1] <= 0:
        return
    branching.root_bound = proof.hints[1] * unit
    for form, side, total, count in np.reshape(proof.hints[2:], (-1, 4)).tolist():
        sound = 0 <= form < len(branching.costs.counts) and side in (0, 1) and total >= 0
        if sound and count > branching.costs.counts[form, side]:
            gained = total * unit - branching.costs.sums[form, side]
            branching.costs.note(form, side, gained, count - branching.costs.counts[form, side])
