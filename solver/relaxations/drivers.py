"""Drivers, in a model that does not tell all vehicles apart."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from irpbench.solver.data import Data, Floats, Routes

_MOST_STEPS = 20_000
_MOST_ROUTES = 500
_MOST_CHAINS = 10

Chain = tuple[int, int, list[tuple[int, int]]]
"""A period, a customer, and the links (period, next customer) that lead on from it."""


def with_regular_drivers(data: Data, routes: Routes) -> Routes:
    """The same routes on vehicles of the same capacities, so that customers see few drivers.

    A depth-first search, which is exact unless it takes too long.
    """
    variant = data.problem.variant
    if not (variant.driver_consistency or variant.driver_penalty) or len(routes) > _MOST_ROUTES:
        return routes
    listed = [(t, k, sum(1 << i for i in tour)) for (t, k), tour in sorted(routes.items())]
    served, chosen, steps = [0] * data.vehicles, list[tuple[int, int]](), count()
    best: list[tuple[int, int]] = sorted(routes)
    fewest = np.inf

    def place(extra: int, known: int) -> None:
        nonlocal best, fewest
        if len(chosen) == len(listed):
            best, fewest = list(chosen), extra
            return
        t, own, members = listed[len(chosen)]
        alike = np.flatnonzero(data.fleet == data.fleet[own]).tolist()
        free = {served[k]: k for k in reversed(alike) if (t, k) not in chosen}
        for more, k in sorted(((members & known & ~s).bit_count(), k) for s, k in free.items()):
            if extra + more < fewest and next(steps) < _MOST_STEPS:
                before, served[k] = served[k], served[k] | members
                chosen.append((t, k))
                place(extra + more, known | members)
                chosen.pop()
                served[k] = before

    place(0, 0)
    return {key: routes[old] for key, old in zip(best, sorted(routes), strict=True)}


def broken_chains(together: Floats, apart: Floats, least: float) -> Iterator[Chain]:
    """Customers that shared routes link to one driver, and which are yet on two routes.

    The arrays, by [period, customer, customer], say how far two customers share a route, and how
    far they are on two. No period occurs twice in a chain; one that did would hold a shorter one.
    """
    periods, n, _ = together.shape
    found: list[tuple[float, Chain]] = []
    for t in range(periods):
        others = np.where(np.arange(periods)[:, None, None] == t, 0.0, together)
        length, period = 1.001 - np.minimum(others.max(axis=0), 1.0), others.argmax(axis=0)
        following = np.tile(np.arange(n), (n, 1))
        for j in range(n):
            shorter = (through := length[:, j, None] + length[j]) < length
            length = np.where(shorter, through, length)
            following = np.where(shorter, following[:, j, None], following)
        violation = np.triu(apart[t] - length, 1)
        for flat in np.argsort(-violation, axis=None)[:_MOST_CHAINS].tolist():
            start, end = divmod(flat, n)
            here, links = start, []
            while violation[start, end] > least and here != end:
                links.append((int(period[here, following[here, end]]), int(following[here, end])))
                here = links[-1][1]
            if links and len({s for s, _ in links}) == len(links):
                found.append((-violation[start, end], (t, start, links)))
    return (chain for _, chain in sorted(found)[:_MOST_CHAINS])
