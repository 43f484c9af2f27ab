"""Cheap pricing: walks that are in use are improved by adding, dropping or replacing a stop.

Stops are numbered as in `graph`, and the supplier is the number after the last.
"""

from typing import Any, NamedTuple

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import inlined, kernel, lean_kernel, lean_loose_kernel
from irpbench.solver.relaxations.routes.graph import Stops

_PAIRED = 6  # the best stops to add, each of which is also tried in place of every other


class _Load(NamedTuple):
    """A walk's parts, best first, as running sums from 0, and what one visit to a stop takes."""

    units: Floats
    value: Floats
    taken: Floats
    earned: Floats


@kernel
def improved(
    pool: tuple[Ints, Any],
    first_visit: int,
    stops: Stops,
    lengths: Floats,
    remembers: Any,
    capacity: int,
    below: float,
    steps: int,
) -> tuple[Ints, Ints, float]:
    """Return the starts and stops of the walks that come to cost less than `below`, and the least
    cost. `pool` has columns of any shift, and `first_visit` is this one's."""
    (starts, variables), m = pool, len(stops.vertex)
    number, between = np.full(len(lengths), -1), np.empty((m + 1, m + 1))
    for j in range(m + 1):
        u = stops.vertex[j] if j < m else 0
        number[u] = j
        for i in range(m + 1):
            between[j, i] = max(lengths[u, stops.vertex[i] if i < m else 0], 0.0)
    ends, found = (
        np.zeros(len(starts), np.int64),
        np.empty(len(variables) + steps * len(starts), np.int64),
    )
    room = 0
    for c in range(len(starts) - 1):
        room = max(room, starts[c + 1] - starts[c] + steps + 2)
    walk, other, size = np.empty(room, np.int64), np.empty(room, np.int64), len(stops.ranked) + 1
    load = _Load(np.zeros(size), np.zeros(size), np.zeros(m + 1), np.zeros(m + 1))
    visits, count, least = np.zeros(m + 1, np.int64), 0, 0.0
    scratch = np.empty(m + 1), np.empty(_PAIRED + 1), np.empty(_PAIRED + 1, np.int64)
    for c in range(len(starts) - 1):
        if not 0 < variables[starts[c]] - first_visit < len(lengths):
            continue
        walk[0], length = m, 1
        for entry in range(starts[c], starts[c + 1]):
            walk[length] = number[variables[entry] - first_visit]
            length += walk[length] >= 0
            if variables[entry] == first_visit:
                break
        cost = np.inf
        for _ in range(steps + 1):
            now, parts = _cost(walk[:length], stops, between, capacity, visits, load)
            if now >= cost or not _is_allowed(walk[:length], stops.vertex, remembers, visits):
                break
            cost, at = now, ends[count]
            for place in range(1, length - 1):
                found[at + place - 1] = walk[place]
            ends[count + 1] = at + length - 2
            dropped, added = _best_move(
                walk[:length], stops, between, capacity, visits, load, parts, scratch
            )
            if dropped < 0 and added < 0:
                break
            length = _moved(walk[:length], dropped, added, between, other)
            walk, other = other, walk
        if cost < below:
            count, least = count + 1, min(least, cost)
    return ends[: count + 1], found[: ends[count]], least


@lean_loose_kernel
def _cost(
    walk: Ints,
    stops: Stops,
    between: Floats,
    capacity: int,
    visits: Ints,
    load: _Load,
) -> tuple[float, int]:
    """Return a walk's cost and its number of parts. Fill in its `visits` and its `load`."""
    length, parts = 0.0, 0
    for j in range(len(visits)):
        visits[j], load.taken[j], load.earned[j] = 0, 0.0, 0.0
    for place in range(1, len(walk)):
        length += between[walk[place - 1], walk[place]]
        visits[walk[place]] += 1
    for rank in range(len(stops.ranked)):
        j, k = stops.ranked[rank, 0], stops.ranked[rank, 1]
        if visits[j]:
            units = visits[j] * (stops.ends[j, k + 1] - stops.ends[j, k])
            share = min(max(capacity - load.units[parts], 0.0), units) / visits[j]
            load.taken[j] += share
            load.earned[j] += share * stops.worth[j, k]
            load.units[parts + 1] = load.units[parts] + units
            load.value[parts + 1] = load.value[parts] + units * stops.worth[j, k]
            parts += 1
    return length - _value(load, parts, capacity), parts


@inlined
def _value(load: _Load, parts: int, capacity: float) -> float:
    """Return the most that the walk's parts are worth, within a capacity."""
    low, high = 0, parts
    while high - low > 1:
        middle = (low + high) // 2
        if load.units[middle] <= capacity:
            low = middle
        else:
            high = middle
    share = min((capacity - load.units[low]) / max(load.units[high] - load.units[low], 1.0), 1.0)
    return float(load.value[low] + share * (load.value[high] - load.value[low]))


@lean_kernel
def _is_allowed(walk: Ints, vertex: Ints, remembers: Any, visits: Ints) -> bool:
    for place in range(1, len(walk) - 1):
        j, later = walk[place], place + 1
        while visits[j] > 1 and later < len(walk) - 1:
            if walk[later] == j:
                return False
            forgets = True
            for member in remembers[vertex[walk[later]]]:
                forgets &= member != vertex[j]
            later = len(walk) if forgets else later + 1
    return True


@lean_loose_kernel
def _best_move(
    walk: Ints,
    stops: Stops,
    between: Floats,
    capacity: int,
    visits: Ints,
    load: _Load,
    parts: int,
    scratch: tuple[Floats, Floats, Ints],
) -> tuple[int, int]:
    """Return the place to drop and the stop to add that look best. Either may be −1 for none."""
    m, now = len(stops.vertex), _value(load, parts, capacity)
    margin = now - _value(load, parts, capacity - 1)  # what a unit of the capacity is worth
    detours, hopes, hopeful = scratch
    for j in range(m):
        detours[j] = 1e30
    for place in range(1, len(walk)):
        one, other = between[walk[place - 1]], between[walk[place]]
        leg = one[walk[place]]
        for j in range(m):
            detours[j] = min(detours[j], one[j] + other[j] - leg)
    for pair in range(_PAIRED + 1):
        hopes[pair], hopeful[pair] = 1e30 if pair else 0.0, -1  # the first is for adding none
    for j in range(m):
        hope = 1e30
        for k in range(1, stops.parts[j] + 1 if visits[j] == 0 else 0):
            hope = min(hope, detours[j] - stops.gains[j, k] + margin * stops.ends[j, k])
        at = _PAIRED
        if hope < hopes[at]:
            while at > 1 and hopes[at - 1] > hope:
                hopes[at], hopeful[at] = hopes[at - 1], hopeful[at - 1]
                at -= 1
            hopes[at], hopeful[at] = hope, j
    best, move = -1e-9, (-1, -1)
    for place in range(len(walk) - 1):
        i, change, room = walk[place], now, 1.0 * capacity
        if place:
            before, after = walk[place - 1], walk[place + 1]
            change += (
                between[before, after] - between[before, i] - between[i, after] + load.earned[i]
            )
            room += load.taken[i]
        for pair in range(_PAIRED + 1):
            j = hopeful[pair]
            if change - now - margin * (room - capacity) + hopes[pair] < best:
                for k in range(1, stops.parts[j] + 1 if pair else 2):
                    units = min(stops.ends[j, k], room) if pair else 0.0
                    total = change - _value(load, parts, room - units)
                    if pair:
                        total += (
                            detours[j]
                            - stops.gains[j, k]
                            + (stops.ends[j, k] - units) * stops.worth[j, 0]
                        )
                    if total < best:
                        best, move = total, (place if place else -1, j)
    return move


@lean_kernel
def _moved(walk: Ints, dropped: int, added: int, between: Floats, found: Ints) -> int:
    """Write the walk after a move, with the added stop at its best place, and return its length."""
    length = 0
    for place in range(len(walk)):
        found[length] = walk[place]
        length += place != dropped
    if added < 0:
        return length
    best, chosen = np.inf, 1
    for place in range(1, length):
        before, after = found[place - 1], found[place]
        detour = between[before, added] + between[added, after] - between[before, after]
        if detour < best:
            best, chosen = detour, place
    for place in range(length, chosen, -1):
        found[place] = found[place - 1]
    found[chosen] = added
    return length + 1
