"""The lanes that the network has. Goods can be passed on, so a few short ones carry nearly all."""

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.plans.lanes import spanning_tree

_CANDIDATES = 48  # the closest customers that one may have a short lane to
_ALWAYS = 6
_DETOUR = 1.05  # a lane is left out if a way by a closer customer is at most so many times as long


def short_lanes(travel: Floats) -> Ints:
    """Pairs of customers i < j that connect them all.

    A customer has lanes to its closest, and to farther ones that none of those leads on to.
    """
    between, count = travel[1:, 1:], min(_CANDIDATES, len(travel) - 1)
    own = np.arange(len(between))[:, None]
    near = np.argpartition(between, count - 1, axis=1)[:, :count]
    near = near[own, np.argsort(between[own, near], axis=1, kind="stable")]
    direct, kept = between[own, near], np.ones(near.shape, np.bool_)
    for rank in range(_ALWAYS + 1, count):
        onward, length = between[near[:, :rank], near[:, [rank]]], direct[:, [rank]]
        leads_on = (onward <= length) & (direct[:, :rank] + onward <= _DETOUR * length)
        kept[:, rank] = ~(leads_on & kept[:, :rank]).any(axis=1)
    pairs = np.column_stack([np.nonzero(kept)[0], near[kept]])
    pairs = np.sort(np.vstack([pairs, spanning_tree(between)]), axis=1)
    return np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0).astype(np.int64) + 1
