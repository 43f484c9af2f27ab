"""The states and moves of one shift's recursion, made from reduced costs and memories.

Only customers with a part that is worth something are stops. They are numbered from 0 here.

A stop's state is the subset of its memory that is *barred*: a walk that arrives in that state must
have forgotten those customers, since it goes on to them. Bit b stands for the memory's b-th member.
"""

from typing import Any, NamedTuple

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import kernel

LANES = 16  # loads in a vector
TOGETHER = 4  # states of a stop that are worked on at once; a stop has at least so many
WIDE = 8  # stops to which the moves that forget everything are made at once


class Stops(NamedTuple):
    """By stop, and then by its parts in falling order of worth."""

    vertex: Ints
    parts: Ints  # how many
    variable: Ints
    worth: Floats  # of one unit
    ends: Ints  # the units of the first k parts, from k = 0
    gains: Floats  # their worth
    ranked: Ints  # the stop and the place of every part, in falling order of worth


class StopMoves(NamedTuple):
    """A move between stops is *far* if it leads from the state 0 to any state, and else *near*.

    Stop j has the near moves `near[j]` to `near[j + 1]`. For each group of its states they list the
    states that they come from, from `offset[j]` on. The state after the last stands for none.
    """

    first: Ints  # each stop's first state, and their number
    out: Any  # the lengths from the supplier
    far: Any  # the lengths by [origin, destination], flat; infinite for near moves
    near: Ints
    origin: Ints
    length: Any
    offset: Ints
    sources: Any  # in lanes


@kernel
def edge_lengths(reduced: Floats, edge: Ints, visit: Ints) -> Floats:
    """Return each edge's reduced cost, with half of those of the visits at its ends."""
    lengths = np.zeros(edge.shape)
    for u in range(len(edge)):
        for v in range(u):
            length = reduced[edge[u, v]] + (reduced[visit[u]] + reduced[visit[v]]) / 2
            lengths[u, v] = lengths[v, u] = length
    return lengths


@kernel
def shorten(lengths: Floats) -> Ints:
    """Raise negative lengths to 0, and lower all to the shortest way through other customers.

    Return a customer that each way passes, or 0.
    """
    size = len(lengths)
    via = np.zeros((size, size), np.int64)
    for u in range(size):
        for v in range(size):
            lengths[u, v] = max(lengths[u, v], 0.0)
    onward = np.empty(size)
    for k in range(1, size):
        for v in range(size):
            onward[v] = lengths[k, v]
        for u in range(size):
            first, row, passed = lengths[u, k], lengths[u], via[u]
            for v in range(size):
                shorter = first + onward[v] < row[v]
                passed[v] = k if shorter else passed[v]
                row[v] = first + onward[v] if shorter else row[v]
    return via


@kernel
def stops_of(reduced: Floats, parts: Ints, sizes: Ints, scale: float) -> Stops:
    """`parts` and `sizes` are by [customer, stretch]. Worths are rounded to the proof's scale, so
    that they are ranked as the checker will rank them."""
    n, most = parts.shape
    vertex, count = np.zeros(n, np.int64), np.zeros(n, np.int64)
    variable, worth = np.zeros((n, most), np.int64), np.zeros((n, most))
    ends, gains = np.zeros((n, most + 1), np.int64), np.zeros((n, most + 1))
    j = 0
    for i in range(n):
        for e in range(most):
            value = -np.rint(reduced[parts[i, e]] * scale) / scale if sizes[i, e] else 0.0
            if value > 0:
                k = count[j]
                while k and worth[j, k - 1] < value:
                    worth[j, k], variable[j, k] = worth[j, k - 1], variable[j, k - 1]
                    ends[j, k + 1] = ends[j, k]
                    k -= 1
                worth[j, k], variable[j, k], ends[j, k + 1] = value, parts[i, e], sizes[i, e]
                count[j] += 1
        for k in range(count[j]):
            gains[j, k + 1] = gains[j, k] + worth[j, k] * ends[j, k + 1]
            ends[j, k + 1] += ends[j, k]
        vertex[j] = i + 1
        j += count[j] > 0
    return Stops(vertex[:j], count, variable, worth, ends, gains, _ranked(worth, count[:j]))


@kernel
def _ranked(worth: Floats, parts: Ints) -> Ints:
    ranked, worths, count = np.empty((worth.size, 2), np.int64), np.empty(worth.size), 0
    for j in range(len(parts)):
        for k in range(parts[j]):
            worths[count], count = worth[j, k], count + 1
    at = 0
    for j in range(len(parts)):
        for k in range(parts[j]):
            rank = 0
            for other in range(count):
                rank += (worths[other] > worth[j, k]) | (worths[other] == worth[j, k]) & (
                    other < at
                )
            ranked[rank, 0], ranked[rank, 1], at = j, k, at + 1
    return ranked[:count]


@kernel
def moves_of(vertex: Ints, lengths: Floats, memories: Any, like: Any) -> StopMoves:
    """`memories` has the members of each vertex, and then zeros. Lengths get the type of `like`."""
    m = len(vertex)
    stop = np.full(len(lengths), -1)
    for j in range(m):
        stop[vertex[j]] = j
    members, bits = np.zeros((m, memories.shape[1]), np.int64), np.zeros(m, np.int64)
    bit, first = np.zeros((m, m), np.int64), np.zeros(m + 1, np.int64)
    for j in range(m):
        for member in memories[vertex[j]]:
            if stop[member] >= 0:
                members[j, bits[j]], bit[j, stop[member]] = stop[member], 1 << bits[j]
                bits[j] += 1
        first[j + 1] = first[j] + max(1 << bits[j], TOGETHER)

    width = (m + WIDE - 1) // WIDE * WIDE
    out, far = np.empty(m, like.dtype), np.full(m * width, np.inf, like.dtype)
    near, offset = np.zeros(m + 1, np.int64), np.zeros(m + 1, np.int64)
    origin, length = np.empty(m * m, np.int64), np.empty(m * m, like.dtype)
    for j in range(m):
        out[j], count = lengths[0, vertex[j]], near[j]
        for i in range(m):
            linked = bit[i, j] | bit[j, i]
            for b in range(bits[j]):
                linked |= bit[i, members[j, b]]
            if i != j and linked:
                origin[count], length[count] = i, lengths[vertex[i], vertex[j]]
                count += 1
            elif i != j:
                far[i * width + j] = lengths[vertex[i], vertex[j]]
        near[j + 1] = count
        offset[j + 1] = offset[j] + (count - near[j]) * (first[j + 1] - first[j])

    sources, theirs = np.empty(offset[m], np.uint32), np.empty(first[m], np.int64)
    for j in range(m):
        count = near[j + 1] - near[j]
        for move in range(count):
            i = origin[near[j] + move]
            theirs[0] = bit[i, j]
            for b in range(bits[j]):
                for state in range(1 << b):
                    theirs[state | 1 << b] = theirs[state] | bit[i, members[j, b]]
            for state in range(first[j + 1] - first[j]):
                barred = state & (1 << bits[j]) - 1
                source = first[m] if barred & bit[j, i] else first[i] + theirs[barred]
                place = (state // TOGETHER * count + move) * TOGETHER + state % TOGETHER
                sources[offset[j] + place] = source * LANES
    return StopMoves(first, out, far, near, origin, length, offset, sources)
