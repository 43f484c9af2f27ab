"""The forms of an edge model that are whole in every plan: entries, edges and drivers."""

import math

import numpy as np

from irpbench.solver.data import Data, Flags, Floats, Ints
from irpbench.solver.definitions import TWICE_COUNT, Definition, digits, from_digits
from irpbench.solver.jit import kernel
from irpbench.solver.models.layout import ABSENT, Layout, padded
from irpbench.solver.relaxations.clusters import clusters, spans
from irpbench.solver.relaxations.edges.cuts.cut import SPARSEST, Cut, CutBuilder, Point, vertex_mask


@kernel
def _entries(values: Floats, edge: Ints, visit: Ints, members: Floats, pairs: Ints) -> Floats:
    """By [period, layer, item]: k(S) for each cluster, and then x. `members` is by vertex first."""
    count = members.shape[1]
    found = np.zeros((len(edge), edge.shape[1], count + len(pairs)))
    for t in range(len(edge)):
        for layer in range(edge.shape[1]):
            out = found[t, layer]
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
    """Forms are numbered by group of layers, span, and then cluster or edge. The drivers follow.

    Forms of one `kin` share what is learnt about them, and `appeal` scales their scores.
    """

    def __init__(self, data: Data, layout: Layout, columns: int) -> None:
        self.layout, self._columns = layout, columns
        self._spans, self._groups = spans(data.periods), layout.layers.groups()
        self._sums = np.kron(self._spans[None], self._groups[:, None]).astype(np.float64)
        self._clusters: Flags = np.pad(clusters(data.travel), ((0, 0), (1, 0)))
        self._members = np.ascontiguousarray(self._clusters.T, np.float64)
        self._pairs = np.ascontiguousarray(np.argwhere(~np.tri(data.vertices, dtype=np.bool_)))
        self._shape = len(self._groups), len(self._spans), len(self._clusters) + len(self._pairs)
        drivers = np.array([layout.regular, layout.extra])
        self._drivers, self._singles = np.argwhere(drivers != ABSENT), drivers[drivers != ABSENT]
        group, span, item = np.indices(self._shape).reshape(3, -1)
        kin = group * self._shape[2] + item
        self.kin = np.append(kin, kin.max() + 1 + self._drivers[:, 2])
        appeal = np.where(self._spans.sum(axis=1)[span] == 1, 1e-3, 0.5)
        appeal = np.where(item < len(self._clusters), 1.0, appeal) * np.where(group, 0.5, 1.0)
        self.appeal = np.append(appeal, np.ones(len(self._singles)))
        everyone = np.flatnonzero(self._clusters[:, 1:].all(axis=1))
        self.route_counts = np.flatnonzero(
            (group == 0) & (span < data.periods) & (item == everyone)
        )

    def values(self, point: Floats) -> Floats:
        layout, values = self.layout, padded(point)
        daily = _entries(values, layout.edge, layout.visit, self._members, self._pairs)
        return np.append(self._sums @ daily.reshape(-1, self._shape[2]), values[self._singles])

    def form(self, number: int) -> Cut:
        """A form as a row whose side means nothing."""
        layers = self.layout.layers
        if (driver := number - math.prod(self._shape)) >= 0:
            kind, layer, i = self._drivers[driver].tolist()
            return self.named((("regular", "extra")[kind], i, digits(layers.only(layer))))
        group, span, item = map(int, np.unravel_index(number, self._shape))
        periods, last = digits(self._spans[span]), layers.named(self._groups[group])
        if (pair := item - len(self._clusters)) >= 0:
            return self.named(("edge", periods, *self._pairs[pair].tolist(), *last))
        return self.named(("entries", periods, digits(self._clusters[item, 1:]), SPARSEST, *last))

    @staticmethod
    def is_named_by(definition: Definition) -> bool:
        """A row of the model is called `regular` too, and names no layers."""
        return definition[0] in ("entries", "edge", "extra", "regular") and len(definition) > 2

    def named(self, definition: Definition) -> Cut:
        family, layout = definition[0], self.layout
        row = CutBuilder(Point(layout, np.zeros(self._columns)))
        if family in ("regular", "extra"):
            columns = layout.regular if family == "regular" else layout.extra
            row.add(columns[layout.layers.group(definition[2]), definition[1]], 1.0)
            return row.at_least(0.0, family, definition, TWICE_COUNT)
        _, periods, one, other, *last = definition
        group = layout.layers.group(*last)
        for t in np.flatnonzero(from_digits(periods)).tolist():
            if family == "edge":
                row.add(layout.edge[t, group, one, other], 1.0)
            else:
                _, _, other = row.add_entries(t, vertex_mask(one), other, group)
        return row.at_least(0.0, family, (family, periods, one, other, *last), TWICE_COUNT)
