"""The cheapest tour through every set of customers, by the recursion of Held and Karp."""

from functools import lru_cache
from math import gcd
from typing import Any, NamedTuple

import numpy as np

from irpbench.problem import limits
from irpbench.verify.proofs.forms import Array, safe_type

_CHUNK = 4096  # sets at a time, so that the work stays in the processor's cache


class Tours(NamedTuple):
    """A set costs `unit` · `table[set]`, less than `beyond`. Bit i − 1 stands for customer i."""

    table: Array
    unit: int
    beyond: int


def scan_type(largest: int, sets: int) -> Any:
    """Python's integers are too slow for more than a few sets."""
    if safe_type(largest) is np.object_:
        limits.at_most(sets, limits.PROOF_LONG_SCAN, "sets with costs that may outgrow 64 bits")
    return safe_type(largest)


def tour_table(travel: list[list[int]]) -> Tours:
    unit = gcd(*(cost for row in travel for cost in row)) or 1
    costs = tuple(tuple(cost // unit for cost in row) for row in travel)
    never = len(costs) * max(map(max, costs)) + 1
    scan_type(never * unit, 2 ** (len(costs) - 1))
    return Tours(_held_karp(costs, never), unit, never * unit)


@lru_cache(maxsize=1)  # problems that differ in stocks or fleet have the same table
def _held_karp(costs: tuple[tuple[int, ...], ...], never: int) -> Array:
    """Solve the sets of each size from those of the size before.

    The sets of one size are taken in increasing order. `paths[j, k]` is the cheapest path from the
    supplier through the k-th of them that ends at its member j, or `never` if j is no member.
    """
    n = len(costs) - 1
    kind = np.min_scalar_type(never + max(map(max, costs)))  # holds every sum that is formed below
    onward = np.array([(*row[1:], row[0]) for row in costs], kind)
    sizes = np.bitwise_count(np.arange(2**n, dtype=np.uint32))
    tours = np.zeros(2**n, kind)
    paths, lacks = onward[:1].T, np.ones((n, 1), bool)  # the empty set, extended by each vertex
    for size in range(1, n + 1):
        sets = np.flatnonzero(sizes == size).astype(np.uint32)
        extended, lacked = paths, lacks
        paths, lacks = np.full((n + 1, len(sets)), never, kind), np.empty((n, len(sets)), bool)
        for j in range(n):  # adding j to the sets that lack it keeps them in order
            lacks[j] = sets & 1 << j == 0
            paths[j][~lacks[j]] = extended[j][lacked[j]]
        for start in range(0, len(sets), _CHUNK):  # extend by each customer, and by the supplier
            ends = paths[:n, start : start + _CHUNK]
            best = ends[0] + onward[1, :, None]
            for j in range(1, n):
                np.minimum(best, ends[j] + onward[j + 1, :, None], out=best)
            paths[:, start : start + _CHUNK] = best
        tours[sets] = paths[n]
    tours.flags.writeable = False
    return tours
