"""The forms of an edge model that are whole in every plan: entries, edges and drivers."""

import math

import numpy as np

from irpbench.solver.data import Data, Flags, Floats, Ints
from irpbench.solver.definitions import TWICE_COUNT, Definition, digits, from_digits
from irpbench.solver.jit import kernel
from irpbench.solver.models.layout import ABSENT, Layout, padded
from irpbench.solver.relaxations.clusters import (
    SOME_LAYERS,
    cluster_appeal,
    clusters,
    edge_appeal,
    spans,
)
from irpbench.solver.relaxations.edges.cuts.cut import (
    SPARSEST,
    Cut,
    CutBuilder,
    GraphPoint,
    vertex_mask,
)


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

    For pseudo-costs, forms of one `kin` share what is learnt, and `appeal` scales their scores.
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
        appeal = np.where(item < len(self._clusters), 1.0, appeal)
        appeal *= np.where(group, SOME_LAYERS, 1.0)
        self.appeal = np.append(appeal, np.ones(len(self._singles)))
        self._travel = data.travel

    def stiffness_appeal(self) -> Floats:
        """Return factors for the scores that a point's moves give the forms."""
        of_clusters = cluster_appeal(self._travel, self._clusters[:, 1:])
        items = np.append(of_clusters, edge_appeal(self._travel, *self._pairs.T))
        appeal = np.broadcast_to(items, self._shape).copy()
        appeal[1:] *= SOME_LAYERS
        return np.append(appeal, np.full(len(self._singles), of_clusters.mean()))

    def values(self, point: Floats) -> Floats:
        layout, values = self.layout, padded(point)
        daily = _entries(values, layout.edge, layout.visit, self._members, self._pairs)
        return np.append(self._sums @ daily.reshape(-1, self._shape[2]), values[self._singles])

    def changes(self, numbers: Ints, variables: Ints, values: Floats) -> Floats:
        """By [form, move], where these variables change by `values`. `numbers` are rising."""
        layout, count, grid = self.layout, len(self._clusters), math.prod(self._shape)
        place = np.full(self._columns + 1, len(variables))
        place[variables] = np.arange(len(variables))
        values = np.pad(values, ((0, 1), (0, 0)))
        sums, item = np.divmod(numbers[numbers < grid], self._shape[2])
        items, item = np.unique(item, return_inverse=True)
        members, pairs = self._members[:, items[items < count]], items[items >= count] - count
        daily = []
        for shift in np.ndindex(layout.visit.shape[:2]):
            edges = place[layout.edge[shift][*self._pairs.T]]
            moving = np.flatnonzero(edges < len(variables))
            within = members[self._pairs[moving, 0]] * members[self._pairs[moving, 1]]
            entries = members.T @ values[place[layout.visit[shift]]]
            entries -= within.T @ values[edges[moving]]
            daily.append(np.vstack([entries, values[edges[pairs]]]))
        summed = np.tensordot(self._sums.reshape(-1, len(daily)), daily, 1)
        drivers = self._singles[numbers[numbers >= grid] - grid]
        return np.vstack([summed[sums, item], values[place[drivers]]])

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
        row = CutBuilder(GraphPoint(layout, np.zeros(self._columns)))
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
