"""The order in which a route visits its set."""

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import kernel

_KICKS = 100_000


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
