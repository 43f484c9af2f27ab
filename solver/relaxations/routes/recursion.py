"""The recursion over the load, which finds the cheapest walk through each stop.

A walk's stops take whole parts, but for one, at which two half-walks meet. A table has the cheapest
half-walk that arrives in each state with at most each load. Since a stop takes at least `step`
units, that many loads are independent, and they are the lanes of a vector. The other lanes hold
nothing of use, and the next step overwrites them.

The kernels take single or double precision, as the table has it.
"""

from typing import Any

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import inlined, kernel, lean_kernel
from irpbench.solver.relaxations.routes.graph import LANES, TOGETHER, WIDE, StopMoves, Stops
from irpbench.solver.simd import backward, least, load, lowest, plus, store, times


@inlined
def row_size(capacity: int) -> int:
    """A state's row has infinite lanes before the load 0. An odd number of vectors spreads the rows
    over the cache."""
    return ((capacity + 3 * LANES) // LANES | 1) * LANES


@inlined
def aligned(size: int, like: Any) -> Any:
    """Return an array of infinities that begins with a cache line."""
    array = np.full(size + LANES, np.inf, like.dtype)
    return array[(LANES - array.ctypes.data // array.itemsize % LANES) % LANES :]


@kernel
def fill(table: Any, stops: Stops, moves: StopMoves, capacity: int) -> None:
    m, size, first, ends = len(stops.vertex), row_size(capacity), moves.first, stops.ends
    width, far, sources = len(moves.far) // m, moves.far, moves.sources
    leaving, based = aligned((first[m] + 1) * LANES, table), aligned(width * LANES, table)
    nothing, step = load(leaving, first[m] * LANES, LANES), LANES
    for j in range(m):
        step = min(step, ends[j, 1])
    for state in range(first[m]):
        store(table, state * size, nothing)
    for level in range(0, capacity, step):
        for j in range(m):
            for state in range(first[j], first[j + 1], TOGETHER):
                a = b = c = d = nothing
                for k in range(1, stops.parts[j] + 1):
                    if ends[j, k] < level + LANES:
                        at, loss = state * size + LANES + level - ends[j, k], -stops.gains[j, k]
                        a = least(a, plus(load(table, at, LANES), loss))
                        b = least(b, plus(load(table, at + size, LANES), loss))
                        c = least(c, plus(load(table, at + 2 * size, LANES), loss))
                        d = least(d, plus(load(table, at + 3 * size, LANES), loss))
                _store_four(leaving, state * LANES, LANES, a, b, c, d)
        for j in range(0, m, WIDE):
            a = b = c = d = e = f = g = h = nothing
            for i in range(m):
                left, at = load(leaving, first[i] * LANES, LANES), np.uint64(i * width + j)
                a, b = _two_moves(a, b, left, far, at)
                c, d = _two_moves(c, d, left, far, at + np.uint64(2))
                e, f = _two_moves(e, f, left, far, at + np.uint64(4))
                g, h = _two_moves(g, h, left, far, at + np.uint64(6))
            _store_four(based, j * LANES, LANES, a, b, c, d)
            _store_four(based, (j + 4) * LANES, LANES, e, f, g, h)
        for j in range(m):
            base, at = (
                least(load(based, j * LANES, LANES), moves.out[j]),
                np.uint64(moves.offset[j]),
            )
            for state in range(first[j], first[j + 1], TOGETHER):
                a = b = c = d = base
                for move in range(np.uint64(moves.near[j]), np.uint64(moves.near[j + 1])):
                    length = moves.length[move]
                    a = least(a, plus(load(leaving, sources[at], LANES), length))
                    b = least(b, plus(load(leaving, sources[at + np.uint64(1)], LANES), length))
                    c = least(c, plus(load(leaving, sources[at + np.uint64(2)], LANES), length))
                    d = least(d, plus(load(leaving, sources[at + np.uint64(3)], LANES), length))
                    at += np.uint64(TOGETHER)
                _store_four(table, state * size + LANES + level, size, a, b, c, d)


@inlined
def _two_moves(one: Any, other: Any, left: Any, lengths: Any, at: Any) -> tuple[Any, Any]:
    return least(one, plus(left, lengths[at])), least(other, plus(left, lengths[at + np.uint64(1)]))


@inlined
def _store_four(array: Any, at: int, apart: int, a: Any, b: Any, c: Any, d: Any) -> None:
    store(array, at, a)
    store(array, at + apart, b)
    store(array, at + 2 * apart, c)
    store(array, at + 3 * apart, d)


@kernel
def join(
    table: Any, stops: Stops, moves: StopMoves, capacity: int, below: float
) -> tuple[Floats, Ints]:
    """Return the cheapest walk that meets at each stop, or else `below`, with its first half's
    state and the part in which its load ends.

    The halves bar complementary subsets, so they remember nobody both. The members are dealt to
    them one by one, depth first: barring more never makes a half cheaper.
    """
    m, first, size = len(stops.vertex), moves.first, row_size(capacity)
    costs, ways = np.full(m, below), np.zeros((m, 2), np.int64)
    work, ramp = buffers(table, capacity)
    deals = np.empty((stops.worth.shape[1] + 64, 4), np.int64)
    bounds = np.empty(len(deals))
    for j in range(m):
        count, last = 0, (first[j + 1] - first[j]) // 2
        for k in range(stops.parts[j]):
            if stops.ends[j, k] < capacity:
                rows = first[j] * size + LANES, (first[j] + last) * size + LANES
                cost = meet(table, rows, stops, j, k, capacity, work, ramp)
                count = _push(deals, bounds, 0, count, cost, (0, last, last // 2, k))
        while count:
            count -= 1
            one, other, bit, k = deals[count, 0], deals[count, 1], deals[count, 2], deals[count, 3]
            if bounds[count] >= costs[j]:
                continue
            if not bit:
                costs[j], ways[j, 0], ways[j, 1] = bounds[count], first[j] + one, k
                continue
            bottom = count
            for a, b in ((one | bit, other), (one, other | bit)):
                rows = (first[j] + a) * size + LANES, (first[j] + b) * size + LANES
                cost = meet(table, rows, stops, j, k, capacity, work, ramp)
                count = _push(deals, bounds, bottom, count, cost, (a, b, bit // 2, k))
    return costs, ways


@lean_kernel
def _push(
    deals: Ints, bounds: Floats, bottom: int, count: int, cost: float, deal: tuple[int, ...]
) -> int:
    """Put a deal on the stack, so that those from `bottom` up are in falling order of cost."""
    at = count
    while at > bottom and bounds[at - 1] < cost:
        bounds[at] = bounds[at - 1]
        for field in range(len(deal)):
            deals[at, field] = deals[at - 1, field]
        at -= 1
    bounds[at] = cost
    for field, value in enumerate(deal):
        deals[at, field] = value
    return count + 1


@inlined
def buffers(table: Any, capacity: int) -> tuple[Any, Any]:
    ramp = aligned(capacity + 2 * LANES, table)
    for level in range(len(ramp)):
        ramp[level] = level
    return aligned(3 * row_size(capacity), table), ramp


@lean_kernel
def meet(
    table: Any,
    rows: tuple[int, int],
    stops: Stops,
    j: int,
    k: int,
    capacity: int,
    work: Any,
    ramp: Any,
) -> float:
    """Return the cheapest walk from two rows of the table whose stop j ends within its k-th part.

    Each unit there is worth the same, so with that slope added to both rows, the best second half
    for each first one is the least in a sliding window. `work` begins with the costs by the first
    half's load afterwards, less a constant.
    """
    fewest, slope = stops.ends[j, k] + 1, stops.worth[j, k]
    room = capacity - fewest  # for both halves
    window, begin = min(stops.ends[j, k + 1], capacity) - fewest + 1, row_size(capacity)
    end, nothing = begin + room + 1, load(table, rows[0] - LANES, LANES)
    for x in range(0, room + 1, LANES):
        second = backward(load(table, rows[1] + room - x - LANES + 1, LANES))
        store(work, begin + x, plus(times(load(ramp, x, LANES), -slope), second))
    for x in range(end, end + window + LANES, LANES):
        store(work, x, nothing)
    span = 1
    while 4 * span < window:
        for x in range(begin, end, LANES):
            store(work, x, _least_of_four(work, x, span, 2 * span, 3 * span))
        span *= 4
    last, best = window - span, nothing
    for x in range(0, room + 1, LANES):
        second = _least_of_four(work, begin + x, min(span, last), min(2 * span, last), last)
        both = plus(
            plus(times(load(ramp, x, LANES), slope), second), load(table, rows[0] + x, LANES)
        )
        store(work, x, both)
        best = least(best, both)
    return float(lowest(best) - stops.gains[j, k] - slope)


@inlined
def _least_of_four(array: Any, at: int, b: int, c: int, d: int) -> Any:
    front = least(load(array, at, LANES), load(array, at + b, LANES))
    return least(front, least(load(array, at + c, LANES), load(array, at + d, LANES)))
