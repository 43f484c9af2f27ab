"""Subtour elimination (11): k(S) ≥ y_m for each m in S, separated exactly by minimum cuts."""

from collections.abc import Iterator

import numpy as np

from irpbench.solver.data import Flags, Floats, Ints
from irpbench.solver.definitions import TWICE_COUNT
from irpbench.solver.jit import kernel
from irpbench.solver.relaxations.edges.cuts.cut import SPARSEST, Cut, CutBuilder, GraphPoint
from irpbench.solver.relaxations.graphs import min_cut, support


@kernel
def _violated_sets(x: Floats, y: Floats, order: Ints, least: float) -> tuple[Flags, Floats]:
    """Sets S with k(S) < y_m − least for some m in S, and their k(S). `order` is by falling y.

    A customer that has been dealt with joins the sink: any set around it that is violated for a
    later customer would have been violated for this one.
    """
    size = len(y)
    neighbours, degree = support(x)
    residual = np.empty((size, size))
    supply = np.zeros(size)
    sink = np.zeros(size, np.bool_)
    covered = np.zeros(size, np.bool_)
    sets = np.zeros((size, size), np.bool_)
    entries = np.zeros(size)
    sink[0] = True
    count = 0
    for m in order:
        if m == 0 or covered[m] or y[m] <= least:
            continue
        for i in range(size):
            for position in range(degree[i]):
                residual[i, neighbours[i, position]] = x[i, neighbours[i, position]]
        supply[m] = 2 * y[m]
        left = min_cut(residual, neighbours, degree, supply, sink, sets[count])
        supply[m] = 0.0
        if left > 2 * least:
            entries[count] = y[m] - left / 2
            for i in range(size):
                covered[i] |= sets[count, i]
            count += 1
        else:
            sink[m] = True
    return sets[:count], entries[:count]


def subtour_cuts(point: GraphPoint, least: float, *, every_m: bool = False) -> Iterator[Cut]:
    """For each violated set, the row of its largest y_m, or as in Algorithm 1 all violated rows."""
    for t, k in np.ndindex(point.y.shape[:2]):
        y = point.y[t, k]
        sets, entries = _violated_sets(point.x[t, k], y, np.argsort(-y, kind="stable"), least)
        for members, entered in zip(sets, entries, strict=True):
            inside = y * members
            for m in np.flatnonzero(inside > entered + least) if every_m else [inside.argmax()]:
                yield subtour_cut(point, t, point.layout.layers.only(k), members, SPARSEST, int(m))


def subtour_cut(point: GraphPoint, t: int, group: Flags, members: Flags, way: int, m: int) -> Cut:
    row = CutBuilder(point)
    named = row.add_entries(t, members, way, group)
    row.add(point.layout.visit[t, group, m], -1.0)
    definition = "subtour", *named, m, *point.layout.layers.named(group)
    return row.at_least(0.0, "subtour", definition, TWICE_COUNT)
