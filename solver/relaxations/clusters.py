"""The sets of customers and the spans of periods that the tree branches on."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from irpbench.solver.data import Flags, Floats, Ints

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


def cluster_appeal(travel: Floats, masks: Flags) -> Floats:
    """Return factors for the scores of clusters, which are masks of customers.

    The moves of a point show only what the columns at hand can do. Others make up for a branch
    most cheaply where a cluster has near neighbours, or is near the supplier. The powers here and
    for edges were fitted to the true gains of some 2,400 branches.
    """
    inside = np.pad(masks, ((0, 0), (1, 0)))
    apart = np.array([travel[mask].min(axis=0)[~mask].min() for mask in inside])
    depth = np.where(inside, travel[0], np.inf).min(axis=1)
    return _appeal(travel, apart, 0.75, depth)


def edge_appeal(travel: Floats, u: Ints, v: Ints) -> Floats:
    """The same for the edges from u to v."""
    return 0.3 * _appeal(travel, travel[u, v], 0.55, np.minimum(travel[0, u], travel[0, v]))


def _appeal(travel: Floats, length: Floats, power: float, depth: Floats) -> Floats:
    usual = float(travel[0].mean()) or 1.0
    return np.asarray((length / usual + 0.02) ** power * (depth / usual + 0.05) ** 0.4)


def spans(periods: int) -> Flags:
    """Masks of periods: each alone, and the whole horizon. Shorter windows add nothing."""
    alone = np.eye(periods, dtype=np.bool_)
    return alone if periods == 1 else np.vstack([alone, np.ones(periods, np.bool_)])
