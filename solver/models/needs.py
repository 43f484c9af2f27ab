"""What follows from stock limits alone: how much a customer can take, and how much it must get."""

import numpy as np

from irpbench.solver.data import Data, Floats

LONGEST_WINDOW = 7
"""Longer windows add little, and their number grows with the square of the horizon."""

_ROUNDING = 1e-9


def trips(quantity: float, per_trip: float) -> int:
    """How many trips carry `quantity`, erring downwards where floats leave a doubt."""
    return int(np.ceil(quantity / per_trip * (1 - _ROUNDING) - _ROUNDING)) if per_trip > 0 else 0


class Needs:
    """Bounds on stocks and deliveries, as arrays by [vertex, period]."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self._shortfalls: dict[tuple[int, int], Floats] = {}  # every customer's rows ask again
        self._consumed = np.pad(np.cumsum(data.demand, axis=1), ((0, 0), (1, 0)))
        before = self._consumed[:, :-1]
        floor = data.minimum[:, None]
        if data.problem.variant.transshipment is None:
            self.least_entering: Floats = np.maximum(floor, data.initial[:, None] - before)
        else:
            self.least_entering = floor + np.zeros_like(before)
        self.least_entering[:, 0] = data.initial
        self.most_entering: Floats = data.capacity[:, None] - np.roll(data.demand, 1, axis=1)
        self.most_entering[:, 0] = data.initial
        self.heaviest: Floats = np.full(data.vertices, data.fleet.max())  # in any period
        if (factors := data.problem.variant.quantity_consistency) is not None:
            self.heaviest = np.minimum(self.heaviest, float(factors[1]) * data.demand.mean(axis=1))
        room = data.capacity[:, None] - self.least_entering
        self.largest_delivery: Floats = np.minimum(room, self.heaviest[:, None])

    def demand(self, first: int, last: int) -> Floats:
        """Each vertex's demand in periods first..last."""
        demand: Floats = self._consumed[:, last + 1] - self._consumed[:, first]
        return demand

    def shortfall(self, first: int, last: int) -> Floats:
        """The least that vehicles must bring in periods first..last. Not with transshipment."""
        if (first, last) not in self._shortfalls:
            lacking = self.demand(first, last) + self._data.minimum - self.most_entering[:, first]
            lacking[0] = 0.0
            self._shortfalls[first, last] = np.maximum(lacking, 0.0)
        return self._shortfalls[first, last]

    def windows(self) -> list[tuple[int, int]]:
        """The pairs (first, last) of periods that are worth an inequality."""
        periods = self._data.periods
        return [
            (first, last)
            for first in range(periods)
            for last in range(first, min(periods, first + LONGEST_WINDOW))
        ]
