"""The lanes of transshipment. Few of them carry goods, so they are generated as columns."""

import numpy as np

from irpbench.problem import Number
from irpbench.solver.data import Data, Floats, Ints, Lanes
from irpbench.solver.plans.circulation import Circulation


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
        short = (spanning_tree(data.travel[1:, 1:])[1:] + 1).tolist()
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


def spanning_tree(costs: Floats) -> Ints:
    """Each vertex and its parent, by Prim's method; the first is its own.

    Unlike scipy's, it needs no copy of the matrix, and a cost may be zero.
    """
    reach, source = costs[0].copy(), np.zeros(len(costs), np.int64)
    outside = np.arange(len(costs)) > 0
    for _ in range(1, len(costs)):
        i = int(np.where(outside, reach, np.inf).argmin())
        outside[i] = False
        closer = outside & (costs[i] < reach)
        reach[closer], source[closer] = costs[i, closer], i
    return np.column_stack([np.arange(len(costs)), source])
