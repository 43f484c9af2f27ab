"""From the recursion's table to columns: the cheapest walks, each with its best load.

A column lists its stops' visits first, in their order, and then the supplier's.
"""

from typing import Any

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import kernel, lean_kernel
from irpbench.solver.relaxations.routes.graph import LANES, TOGETHER, StopMoves, Stops
from irpbench.solver.relaxations.routes.recursion import buffers, meet, row_size


@kernel
def cheapest_walks(
    table: Any,
    stops: Stops,
    moves: StopMoves,
    capacity: int,
    joined: tuple[Floats, Ints],
    below: float,
    most: int,
    overlap: int,
) -> tuple[Ints, Ints]:
    """Return the starts and stops of up to `most` walks that cost less than `below`.

    A stop's own walk is left out if `overlap` cheaper ones pass the stop, or one costs the same.
    """
    (costs, ways), size, first = joined, row_size(capacity), moves.first
    costs, passed = costs.copy(), np.zeros(len(costs), np.int64)
    starts, found = np.zeros(most + 1, np.int64), np.empty(most * (capacity + 1), np.int64)
    (work, ramp), count = buffers(table, capacity), 0
    for _ in range(most):
        j = int(np.argmin(costs))
        if costs[j] >= below:
            break
        state, k, cost = ways[j, 0], ways[j, 1], costs[j]
        other = first[j] + first[j + 1] - 1 - state
        meet(table, (state * size + LANES, other * size + LANES), stops, j, k, capacity, work, ramp)
        room = capacity - stops.ends[j, k] - 1
        before = int(np.argmin(work[: room + 1]))
        after, best = room - before, np.inf
        for left in range(max(0, capacity - before - stops.ends[j, k + 1]), room - before + 1):
            value = table[other * size + LANES + left] + stops.worth[j, k] * left
            if value < best:
                after, best = left, value
        begin = starts[count]
        middle = _trace(table, stops, moves, size, j, state, before, found, begin)
        for place in range((middle - begin) // 2):
            one, two = begin + place, middle - 1 - place
            found[one], found[two] = found[two], found[one]
        found[middle] = j
        end = _trace(table, stops, moves, size, j, other, after, found, middle + 1)
        for place in range(begin, end):
            i = found[place]
            passed[i] += 1
            if passed[i] >= overlap or costs[i] < cost + 1e-6 * moves.out[i]:
                costs[i] = np.inf
        count += 1
        starts[count], costs[j] = end, np.inf
    return starts[: count + 1], found[: starts[count]]


@lean_kernel
def _trace(
    table: Any,
    stops: Stops,
    moves: StopMoves,
    size: int,
    j: int,
    state: int,
    level: int,
    found: Ints,
    end: int,
) -> int:
    """Write a half-walk's stops from `end` on, back to the supplier, and return their end."""
    m, first, precision = len(stops.vertex), moves.first, np.finfo(table.dtype).eps
    while table[state * size + LANES + level] < moves.out[j]:
        best, chosen = np.inf, (j, state, level)
        count, own = moves.near[j + 1] - moves.near[j], state - first[j]
        reached = table[state * size + LANES + level]
        for move in range(m + count - 1, -1, -1):  # the near ones first, which mostly will do
            if best <= reached + 2.5 * precision * (abs(reached) + moves.out[j]):
                break
            if move < m:
                i, source, length = move, first[move], moves.far[move * (len(moves.far) // m) + j]
            else:
                place = (own // TOGETHER * count + move - m) * TOGETHER + own % TOGETHER
                i, length = (
                    moves.origin[moves.near[j] + move - m],
                    moves.length[moves.near[j] + move - m],
                )
                source = np.int64(moves.sources[moves.offset[j] + place]) // LANES
            for k in range(1, stops.parts[i] + 1 if source < first[m] and length < np.inf else 0):
                left = level - stops.ends[i, k]
                if left >= 0:
                    value = table[source * size + LANES + left] - stops.gains[i, k] + length
                    if value < best:
                        best, chosen = value, (i, source, left)
        j, state, level = chosen
        found[end] = j
        end += 1
    return end


@kernel
def loaded(
    starts: Ints, walks: Ints, stops: Stops, capacity: int, via: Ints, edge: Ints, visit: Ints
) -> tuple[Ints, Any, Any]:
    """Return walks as columns: their starts, variables and values. The best parts go in first."""
    most = len(walks) * (stops.worth.shape[1] + 1) + 2 * len(via) * (len(walks) + len(starts))
    variables, values = np.empty(most, np.int32), np.empty(most, np.float32)
    ends, count, waiting = np.zeros(len(starts), np.int64), 0, np.empty(2 * len(via), np.int64)
    listed, visits = np.empty(len(walks) + 1, np.int64), np.zeros(len(via), np.int64)
    for w in range(len(starts) - 1):
        walk, begin = walks[starts[w] : starts[w + 1]], count
        vertices, here = listed[: len(walk) + 1], 0
        for place in range(len(vertices)):
            vertices[place] = stops.vertex[walk[place]] if place < len(walk) else 0
            variables[count] = visit[vertices[place]]
            count += 1
        for vertex in vertices:
            waiting[0], depth = vertex, 1
            while depth:
                passed = via[here, waiting[depth - 1]]
                if passed:
                    waiting[depth], variables[count] = passed, visit[passed]
                    depth += 1
                else:
                    depth -= 1
                    variables[count] = edge[here, waiting[depth]]
                    here = waiting[depth]
                count += 1
        for place in range(begin, count):
            values[place] = 1.0
        for j in walk:
            visits[j] += 1
        room = capacity
        for rank in range(len(stops.ranked)):
            j, k = stops.ranked[rank, 0], stops.ranked[rank, 1]
            amount = min(room, visits[j] * (stops.ends[j, k + 1] - stops.ends[j, k]))
            variables[count], values[count] = stops.variable[j, k], amount
            room, count = room - amount, count + (amount > 0)
        for j in walk:
            visits[j] = 0
        ends[w + 1] = count
    return ends, variables[:count].copy(), values[:count].copy()
