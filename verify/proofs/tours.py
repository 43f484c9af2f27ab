"""The cheapest tour through every set of customers, by the recursion of Held and Karp."""

from math import gcd
from typing import Any, NamedTuple

import numpy as np

from irpbench.problem import limits
from irpbench.verify.proofs.forms import Array, safe_type
from irpbench.verify.proofs.work import Work

LOW_BITS = 15  # the customers that vary within a block of sets
_last: dict[str, Array] = {}  # problems that differ in stocks or fleet have the same table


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


def tour_table(travel: list[list[int]], work: Work) -> Tours:
    unit, n = gcd(*(cost for row in travel for cost in row)) or 1, len(travel) - 1
    costs = [[cost // unit for cost in (*row[1:], row[0])] for row in (*travel[1:], travel[0])]
    never = (n + 1) * max(map(max, costs)) + 1
    scan_type(never * unit, 2**n)
    kind = np.min_scalar_type(never + max(map(max, costs)))  # holds every sum that is formed
    if (table := _last.get(key := repr(costs))) is None:
        _last.clear()
        work.require_free(2 * kind.itemsize << n, "its table of tours")
        table = _last[key] = _held_karp(np.array(costs, kind), never, work)
    return Tours(table, unit, never * unit)


class _Size(NamedTuple):
    """The sets of low customers that have k members. Each array's last axis runs over them."""

    columns: slice  # of a block
    sources: Array  # for each member, where the size before has the path that ends there
    to_low: Array  # from each member and then each high vertex, to each low customer outside
    to_high: Array  # to each high vertex, from each member


def _sizes(costs: Array, ranked: Array, low: int) -> list[_Size]:
    sizes, columns, places = [], slice(0, 0), np.argsort(ranked)
    for k in range(low + 1):
        sets, before = ranked[np.bitwise_count(ranked) == k], columns
        columns = slice(before.stop, before.stop + len(sets))
        members, others = np.split(np.argsort(~sets >> np.c_[:low] & 1, 0, kind="stable"), [k])
        rank = members - np.c_[:k]  # among the customers that the set lacked before
        sources = rank * (before.stop - before.start) + places[sets ^ 1 << members] - before.start
        ends = np.vstack([members, np.c_[low : len(costs)].repeat(len(sets), 1)])
        to_low, to_high = costs[ends[:, None], others], costs[low:, members]
        sizes.append(_Size(columns, sources, *map(np.ascontiguousarray, (to_low, to_high))))
    return sizes


def _held_karp(costs: Array, never: int, work: Work) -> Array:
    """A path leaves the supplier, which is the last vertex here, and goes through a set and on.

    A block's sets share their high customers, and are solved size by size. Blocks come in numeric
    order. The path through a block and on to high customer j is read once, 2^j blocks later, so j
    needs a ring of only 2^j blocks. All the rings together are as large as the table.
    """
    low = min(len(costs) - 1, LOW_BITS)
    high = len(costs) - 1 - low
    ranked = np.argsort(np.bitwise_count(np.arange(2**low)), kind="stable")
    sizes, places = _sizes(costs, ranked, low), np.argsort(ranked)
    tours, rings = (np.empty((2**high, 2**low), costs.dtype) for _ in range(2))
    rings[0], rings[0, 0] = never, 0  # the supplier's: only the empty path ends there
    vertices = np.arange(high + 1)
    for block in range(2**high):
        work.report("table of tours", block, 2**high)
        inside = block >> vertices & 1 == 1
        members, others = vertices[inside] if block else vertices[-1:], vertices[~inside]
        slots = (1 << vertices | block & (1 << vertices) - 1) % 2**high
        high_ends, legs = rings[slots[members]], costs[low + members][:, low + others]
        to_high = np.empty((len(others), 2**low), costs.dtype)
        for best, leg in zip(to_high, legs.T, strict=True):
            np.minimum.reduce(high_ends + leg[:, None], out=best)
        to_low = rings[0]
        for k, size in enumerate(sizes):
            low_ends = to_low.take(size.sources, mode="wrap")  # the quickest mode; none wraps
            paths = size.to_low.take(np.concatenate([np.arange(k), k + members]), 0)
            paths[:k] += low_ends[:, None]
            paths[k:] += high_ends[:, None, size.columns]
            to_low = np.minimum.reduce(paths)
            if k:
                paths, best = size.to_high.take(others, 0), to_high[:, size.columns]
                paths += low_ends
                np.minimum(best, np.minimum.reduce(paths, 1), out=best)
        rings[slots[others[:-1]]] = to_high[:-1]
        tours[block] = to_high[-1].take(places)
    tours.flags.writeable = False
    return tours.ravel()
