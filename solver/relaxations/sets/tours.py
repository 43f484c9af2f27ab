"""The cost of the best tour through every set, and the order of such a tour."""

from fractions import Fraction
from typing import Any

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import kernel

_LOW = 7  # customers that vary within a block of sets
_BLOCKS_BETWEEN_CLOCK_CHECKS = 4096
_KICKS = 100_000


def table_bytes(travel: Floats, unit: Fraction) -> int:
    """The most memory that `tour_costs` takes."""
    n = len(travel) - 1
    return (max(n - _LOW, 0) * np.dtype(_kind(travel, unit)).itemsize // 2 + 8) << n


def _kind(travel: Floats, unit: Fraction) -> type:
    """The smallest type that holds every path exactly, as a whole number of units if it can."""
    longest = len(travel) * travel.max()
    return np.uint16 if longest < 2**16 * unit else np.float32 if longest < 2**24 * unit else float


def tour_costs(travel: Floats, unit: Fraction, clock: Clock) -> Floats:
    """The recursion of Held and Karp. Every travel cost is a multiple of `unit`."""
    n, kind = len(travel) - 1, _kind(travel, unit)
    low, single = min(n, _LOW), kind is not float
    working = np.float32 if single else float
    order = [*range(1, n + 1), 0]
    costs = (np.rint(travel / float(unit)) if single else travel)[order][:, order]
    blocks, tours = 1 << n - low, np.empty(1 << n)
    onward: Any = np.empty((n - low, blocks // 2 + 1, 1 << low), kind)
    for first in range(0, blocks, _BLOCKS_BETWEEN_CLOCK_CHECKS):
        clock.require()
        last = min(blocks, first + _BLOCKS_BETWEEN_CLOCK_CHECKS)
        _fill(np.ascontiguousarray(costs, working), onward, tours, first, last)
    tours *= float(unit) if single else 1.0
    tours[0] = np.inf  # no route is empty
    return tours


@kernel
def _relax(best: Any, paths: Any, cost: Any) -> None:
    for k in range(len(best)):
        longer = paths[k] + cost
        best[k] = longer if longer < best[k] else best[k]


@kernel
def _fill(costs: Any, onward: Any, tours: Floats, first: int, last: int) -> None:
    """Do the blocks first…last − 1. The supplier is vertex n here, and customers count from 0.

    For a set S in a block, `reach[j]` is the cheapest path from the supplier through S and on to
    j. For each high customer j it is kept in `onward`, by the block's number without j's bit.
    """
    n, size = len(costs) - 1, onward.shape[2]
    low = n - len(onward)
    reach, ends = np.empty((n + 1, size), costs.dtype), np.empty((low, size), costs.dtype)
    ends[:] = np.inf
    for block in range(first, last):
        reach[:] = np.inf
        for j in range(n + 1 if block == 0 else 0):
            reach[j, 0] = costs[n, j]
        for k in range(n - low):  # the paths that end at a high member
            if block >> k & 1:
                paths = onward[k, block >> k + 1 << k | block & (1 << k) - 1]
                for j in range(n + 1):
                    if j < low or not block >> j - low & 1:
                        _relax(reach[j], paths, costs[low + k, j])
        for some in range(1, size):  # those that end at a low member depend on each other
            for k in range(low):
                if some >> k & 1:
                    path = ends[k, some] = reach[k, some ^ 1 << k]
                    for j in range(low):
                        longer = path + costs[k, j]
                        reach[j, some] = longer if longer < reach[j, some] else reach[j, some]
        for j in range(low, n + 1):
            if not block >> j - low & 1:
                for k in range(low):
                    _relax(reach[j], ends[k], costs[k, j])
                if j < n:
                    bit = j - low
                    kept = onward[bit, block >> bit + 1 << bit | block & (1 << bit) - 1]
                    for some in range(size):
                        kept[some] = reach[j, some]
        for some in range(size):
            tours[block * size + some] = reach[n, some]


def ordered(travel: Floats, members: int, cost: float) -> tuple[int, ...]:
    """A tour through a set. It is searched for until it costs what the table says."""
    path = np.array([0, *(i for i in range(1, len(travel)) if members >> i - 1 & 1), 0])
    return tuple(_search(travel, path, cost * (1 + 1e-12), _KICKS)[1:-1].tolist())


@kernel
def _search(travel: Floats, path: Ints, wanted: float, kicks: int) -> Ints:
    """2-opt, again and again after a few random swaps in a tour that drifts."""
    best, least, held, held_cost = path.copy(), np.inf, path.copy(), np.inf
    stops, random = len(path) - 2, 1
    for kick in range(kicks):
        improved = True
        while improved:
            improved = False
            for a in range(stops):
                for b in range(a + 2, stops + 1):
                    old = travel[path[a], path[a + 1]] + travel[path[b], path[b + 1]]
                    new = travel[path[a], path[b]] + travel[path[a + 1], path[b + 1]]
                    if new < old * (1 - 1e-14):
                        improved = True
                        for k in range((b - a) // 2):
                            path[a + 1 + k], path[b - k] = path[b - k], path[a + 1 + k]
        cost = 0.0
        for a in range(stops + 1):
            cost += travel[path[a], path[a + 1]]
        if cost < least:
            best, least = path.copy(), cost
        if least <= wanted:
            break
        if cost <= held_cost or kick % 50 == 0:
            held, held_cost = path.copy(), cost
        path = held.copy()
        for _ in range(2 + kick % 3):
            random = random * 48271 % 2147483647
            a, b = 1 + random % stops, 1 + random // 64 % stops
            path[a], path[b] = path[b], path[a]
    return best
