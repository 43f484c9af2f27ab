"""Compiled graph routines that the separators of both relaxations use."""

import numpy as np

from irpbench.solver.data import Flags, Floats, Ints
from irpbench.solver.jit import kernel

TINY = 1e-9


@kernel
def support(x: Floats) -> tuple[Ints, Ints]:
    """Adjacency lists of the edges with a positive value, and each list's length."""
    size = len(x)
    neighbours = np.empty((size, size), np.int64)
    degree = np.zeros(size, np.int64)
    for i in range(size):
        for j in range(size):
            if x[i, j] > TINY:
                neighbours[i, degree[i]] = j
                degree[i] += 1
    return neighbours, degree


@kernel
def min_cut(
    residual: Floats, neighbours: Ints, degree: Ints, supply: Floats, sink: Flags, side: Flags
) -> float:
    """Push `supply` to the sinks and return what is left; `side` becomes a minimum cut's side.

    `residual` starts as the edge capacities. It and `supply` are used up.
    """
    size = len(supply)
    queue = np.empty(size, np.int64)
    parent = np.empty(size, np.int64)
    while True:
        head = tail = 0
        left = 0.0
        for i in range(size):
            side[i] = supply[i] > TINY
            if side[i]:
                left += supply[i]
                parent[i] = i
                queue[tail] = i
                tail += 1
        end = -1
        while head < tail and end < 0:
            i = queue[head]
            head += 1
            for position in range(degree[i]):
                j = neighbours[i, position]
                if not side[j] and residual[i, j] > TINY:
                    side[j] = True
                    parent[j] = i
                    queue[tail] = j
                    tail += 1
                    if sink[j]:
                        end = j
        if end < 0:
            return left
        amount, j = left, end
        while parent[j] != j:
            amount = min(amount, residual[parent[j], j])
            j = parent[j]
        amount = min(amount, supply[j])
        supply[j] -= amount
        while parent[end] != end:
            residual[parent[end], end] -= amount
            residual[end, parent[end]] += amount
            end = parent[end]


@kernel
def components(x: Floats, members: Flags) -> Flags:
    """The connected parts of `members` in the support of x, one row each."""
    size = len(members)
    parts = np.zeros((size, size), np.bool_)
    seen = np.zeros(size, np.bool_)
    stack = np.empty(size, np.int64)
    count = 0
    for root in range(size):
        if members[root] and not seen[root]:
            seen[root] = True
            stack[0] = root
            height = 1
            while height:
                height -= 1
                i = stack[height]
                parts[count, i] = True
                for j in range(size):
                    if members[j] and not seen[j] and x[i, j] > TINY:
                        seen[j] = True
                        stack[height] = j
                        height += 1
            count += 1
    return parts[:count]
