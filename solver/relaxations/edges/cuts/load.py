"""Load inequalities Q·k(S) ≥ q(S). At integer points they keep each route within its capacity."""

from collections.abc import Iterator

import numpy as np

from irpbench.solver.definitions import TWICE_GOODS
from irpbench.solver.relaxations.edges.cuts.cut import Cut, CutBuilder, Point, only
from irpbench.solver.relaxations.graphs import components, starved_side, support


def load_cuts(point: Point, capacity: float, least: float) -> Iterator[Cut]:
    """Exact, by one minimum cut a period. `least` is the violation wanted, in vehicle loads."""
    for t, (x, q) in enumerate(zip(point.fleet_x, point.fleet_q, strict=True)):
        sink, side = only(len(q), 0), only(len(q))
        if starved_side(x.copy(), *support(x), 2 * q / capacity, sink, side) <= 2 * least:
            continue
        for members in components(x, side):
            row = CutBuilder(point)
            named = row.add_entries(t, members, weight=capacity)
            row.add(point.layout.quantity[t][:, np.flatnonzero(members)], -1.0)
            cut = row.at_least(0.0, "load", ("load", *named, "0" * (len(q) - 1)), TWICE_GOODS)
            if cut.violation(point.values) > least * capacity:
                yield cut
