"""The lanes of transshipment. Goods can be passed on, so a few short ones carry nearly all."""

import numpy as np

from irpbench.problem import Number
from irpbench.solver.data import Data, Floats, Ints, Lanes
from irpbench.solver.plans.circulation import Circulation

_CANDIDATES = 48  # the closest customers that one may have a short lane to
_ALWAYS = 6
_DETOUR = 1.05  # a lane is left out if a way by a closer customer is at most so many times as long


class LaneArcs:
    """A circulation's arcs from node (origin, t) to (destination, t), added as they pay.

    The first ones connect all vertices, so that further lanes can only lower the cost.
    """

    def __init__(self, network: Circulation, data: Data, most: Number, likely: Lanes) -> None:
        self.arcs: dict[tuple[int, int, int], int] = {}  # by period, origin and destination
        self._network, self._most, self._travel = network, most, data.travel
        self._rate = float(data.problem.variant.transshipment or 0)
        vertices, periods = range(data.vertices), range(data.periods)
        self._nodes = np.array([network.positions((i, t) for i in vertices) for t in periods])
        short = short_lanes(data.travel).tolist()
        lanes = {(0, j) for j in vertices[1:]}.union(likely, *([(i, j), (j, i)] for i, j in short))
        for i, j in sorted(lanes):
            for t in periods:
                self._add(t, i, j)

    def add_paying(self, prices: Floats) -> None:
        """Add each customer's cheapest origin, if goods from there cost less than its price."""
        least = 1e-9 * float(np.abs(prices).max())
        for t, own in enumerate(prices[self._nodes]):
            for j in range(1, len(own)):
                offers = own + self._rate * self._travel[j]
                i = int(offers.argmin())
                if offers[i] < own[j] - least and (t, i, j) not in self.arcs:
                    self._add(t, i, j)

    def _add(self, t: int, i: int, j: int) -> None:
        cost = self._rate * self._travel[i, j]
        self.arcs[t, i, j] = self._network.add((i, t), (j, t), 0, self._most, cost)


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
    pairs = np.sort(np.vstack([pairs, _spanning_tree(between)]), axis=1)
    return np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0).astype(np.int64) + 1


def _spanning_tree(costs: Floats) -> Ints:
    """Prim's method. Unlike scipy's, it needs no copy of the matrix, and a cost may be zero."""
    reach, source = costs[0].copy(), np.zeros(len(costs), np.int64)
    outside = np.arange(len(costs)) > 0
    for _ in range(1, len(costs)):
        i = int(np.where(outside, reach, np.inf).argmin())
        outside[i] = False
        closer = outside & (costs[i] < reach)
        reach[closer], source[closer] = costs[i, closer], i
    return np.column_stack([np.arange(len(costs)), source])
