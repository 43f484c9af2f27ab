"""The sets of customers and the spans of periods that the tree branches on."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from irpbench.solver.data import Flags, Floats

SOME_LAYERS = 0.5
"""The appeal of a form for some layers only, which gains less in the end than it does at first."""


def clusters(travel: Floats) -> Flags:
    """Masks of customers: each alone, all, those of four dendrograms, and the r farthest."""
    n = len(travel) - 1
    found = [*np.eye(n, dtype=np.bool_), np.ones(n, np.bool_)]
    if n > 2:
        savings = travel[0, 1:, None] + travel[0, None, 1:] - travel[1:, 1:]
        unlike = savings.max() - savings
        ways = (unlike, "average"), (unlike, "single"), (unlike, "complete")
        for distances, method in (*ways, (travel[1:, 1:], "average")):
            merged = found[:n]
            for a, b, *_ in linkage(squareform(distances, checks=False), method):
                merged.append(merged[int(a)] | merged[int(b)])
            found += merged[n:]
        rank = np.argsort(np.argsort(-travel[0, 1:], kind="stable"))
        found += [rank < r for r in range(2, n)]
    return np.array(list({mask.tobytes(): mask for mask in found}.values()))


def spans(periods: int) -> Flags:
    """Masks of periods: each alone, and the whole horizon. Shorter windows add nothing."""
    alone = np.eye(periods, dtype=np.bool_)
    return alone if periods == 1 else np.vstack([alone, np.ones(periods, np.bool_)])
