"""The forms of an edge model that are whole in every plan: entries to clusters, and edges."""

import numpy as np

from irpbench.solver.data import Data, Flags, Floats, Ints
from irpbench.solver.definitions import COUNT, TWICE_COUNT, Definition, digits, from_digits
from irpbench.solver.jit import kernel
from irpbench.solver.models.layout import ABSENT, Layout, padded
from irpbench.solver.relaxations.clusters import clusters, spans
from irpbench.solver.relaxations.edges.cuts.cut import SPARSEST, Cut, CutBuilder, Point, vertex_mask


@kernel
def _entries(values: Floats, edge: Ints, visit: Ints, members: Floats, pairs: Ints) -> Floats:
    """By [period, item]: k(S) for each cluster, with `members` by [vertex, cluster], and then x."""
    count = members.shape[1]
    found = np.zeros((len(edge), count + len(pairs)))
    for t in range(len(edge)):
        out = found[t]
        for layer in range(edge.shape[1]):
            for i in range(1, len(members)):
                y, own = values[visit[t, layer, i]], members[i]
                for c in range(count):
                    out[c] += y * own[c]
            for k in range(len(pairs)):
                x = values[edge[t, layer, pairs[k, 0], pairs[k, 1]]]
                if x > 1e-9:
                    out[count + k] += x
                    own, other = members[pairs[k, 0]], members[pairs[k, 1]]
                    for c in range(count):
                        out[c] -= x * own[c] * other[c]
    return found


class EdgeForms:
    """Forms are numbered by span, and then by cluster or edge. Where those leave something out, as
    with a vehicle index, each integer variable follows as a form of its own.

    Forms of one `kin` share what is learnt about them, and `appeal` scales their scores.
    """

    def __init__(self, data: Data, layout: Layout, integer: Flags) -> None:
        self.layout, self._columns, self._spans = layout, len(integer), spans(data.periods)
        self._clusters: Flags = np.pad(clusters(data.travel), ((0, 0), (1, 0)))
        self._members = np.ascontiguousarray(self._clusters.T, np.float64)
        self._pairs = np.ascontiguousarray(np.argwhere(~np.tri(data.vertices, dtype=np.bool_)))
        incomplete = layout.layers > 1 or (layout.served != ABSENT).any()
        self._singles = np.flatnonzero(integer & incomplete)
        self._items = len(self._clusters) + len(self._pairs)
        kin = np.tile(np.arange(self._items), len(self._spans))
        self.kin = np.append(kin, self._items + np.arange(len(self._singles)))
        edge_appeal = np.where(self._spans.sum(axis=1) == 1, 1e-3, 0.5).repeat(self._items)
        self.appeal = np.append(
            np.where(kin < len(self._clusters), 1.0, edge_appeal),
            np.where(np.isin(self._singles, layout.edge), 1e-3, 1.0),
        )

    def values(self, point: Floats) -> Floats:
        layout, values = self.layout, padded(point)
        daily = _entries(values, layout.edge, layout.visit, self._members, self._pairs)
        return np.append(self._spans @ daily, values[self._singles])

    def form(self, number: int) -> Cut:
        """A form as a row whose side means nothing."""
        span, item = divmod(number, self._items)
        if span >= len(self._spans):
            column = int(self._singles[number - self._items * len(self._spans)])
            return Cut("variable", ("variable", column), COUNT, np.array([column]), np.ones(1), 0.0)
        periods = digits(self._spans[span])
        if item >= len(self._clusters):
            return self.named(("edge", periods, *self._pairs[item - len(self._clusters)].tolist()))
        return self.named(("entries", periods, digits(self._clusters[item, 1:]), SPARSEST))

    def named(self, definition: Definition) -> Cut:
        family, periods, one, other = definition
        if family == "entries" and len(one) + 1 != len(self._members):
            raise ValueError(one)  # the kernel does not check its indices
        row = CutBuilder(Point(self.layout, np.zeros(self._columns)))
        for t in np.flatnonzero(from_digits(periods)).tolist():
            if family == "edge":
                row.add(self.layout.edge[t, :, one, other], 1.0)
            else:
                _, _, other = row.add_entries(t, vertex_mask(one), other)
        return row.at_least(0.0, family, (family, periods, one, other), TWICE_COUNT)
