"""The compiled parts of writing a cut."""

import numpy as np

from irpbench.solver.data import Flags, Floats, Ints
from irpbench.solver.jit import kernel


@kernel
def add_entries(
    row: Floats, edge: Ints, visit: Ints, members: Flags, weights: Floats, way: int
) -> int:
    """Add k(S), with a weight for each layer, to a dense row whose last entry is a bin.

    By the degree equations k(S) = y(S) − x(E(S)), which is way 0. Way 1 is the same for the
    complement of S, and way 2 is x(δS) / 2. A negative `way` takes the one with the fewest terms.
    """
    size = len(members)
    if way < 0:
        inside = outside = across = 0
        for i in range(size):
            for j in range(i + 1):
                if i == j or edge[0, i, j] >= 0:
                    inside += members[i] and members[j]
                    outside += not (members[i] or members[j])
                    across += members[i] != members[j]
        way = 2 if across < min(inside, outside) else int(inside > outside)
    side = way != 1
    for layer in range(len(edge)):
        weight = weights[layer]
        for i in range(size if weight else 0):
            if members[i] != side:
                continue
            if way != 2:
                row[visit[layer, i]] += weight
            for j in range(size):
                if way == 2 and members[j] != side:
                    row[edge[layer, i, j]] += weight / 2
                elif way != 2 and members[j] == side and j < i:
                    row[edge[layer, i, j]] -= weight
    return way


@kernel
def nonzero_entries(dense: Floats) -> tuple[Ints, Floats]:
    count = 0
    for j in range(len(dense)):
        count += dense[j] != 0.0
    columns, values = np.empty(count, np.int64), np.empty(count)
    count = 0
    for j in range(len(dense)):
        if dense[j] != 0.0:
            columns[count], values[count] = j, dense[j]
            count += 1
    return columns, values
