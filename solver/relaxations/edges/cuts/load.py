"""Load inequalities Q·k(S) ≥ q(S). At integer points they keep each route within its capacity."""

from collections.abc import Iterator

import numpy as np

from irpbench.solver.data import Flags, Floats
from irpbench.solver.definitions import TWICE_GOODS
from irpbench.solver.relaxations.edges.cuts.cut import SPARSEST, Cut, CutBuilder, GraphPoint, only
from irpbench.solver.relaxations.graphs import components, min_cut, support


def load_cuts(point: GraphPoint, capacities: Floats, least: float) -> Iterator[Cut]:
    """Exact, by one minimum cut a period and layer. `least` is the violation wanted, in loads."""
    layers = point.layout.layers
    for t, k in np.ndindex(point.y.shape[:2]):
        x, q, capacity = point.x[t, k], point.q[t, k], float(capacities[k])
        sink, side = only(len(q), 0), only(len(q))
        if min_cut(x.copy(), *support(x), 2 * q / capacity, sink, side) <= 2 * least:
            continue
        for members in components(x, side):
            cut = load_cut(point, t, layers.only(k), members, SPARSEST, capacities)
            if cut.violation(point.values) > least * capacity:
                yield cut


def load_cut(
    point: GraphPoint, t: int, group: Flags, members: Flags, way: int, capacities: Floats
) -> Cut:
    row, layout = CutBuilder(point), point.layout
    named = row.add_entries(t, members, way, capacities * group)
    row.add(layout.quantity[t, group][:, members], -1.0)
    definition = "load", *named, "0" * (len(members) - 1), *layout.layers.named(group)
    return row.at_least(0.0, "load", definition, TWICE_GOODS)
