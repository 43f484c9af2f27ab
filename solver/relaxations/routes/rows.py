"""The variables and rows of the route relaxation."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Floats, Ints
from irpbench.solver.layers import Layers
from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.models.layout import ABSENT, Layout
from irpbench.solver.relaxations.part_rows import PartRows
from irpbench.solver.relaxations.rounding import Tour
from irpbench.solver.search.rows import FOR_GOOD, Row


class RouteRows:
    """The variables are the parts in whole units, then the visits and the edges of each shift.

    `part` and `size` give the parts' variables and units by [period, customer, stretch].
    """

    def __init__(
        self, data: Data, layers: Layers, unit: Fraction, clock: Clock, lazy_age_limit: float
    ) -> None:
        shared = PartRows(data, unit, clock, lazy_age_limit)
        parts, self._unit = shared.parts, float(unit)
        self.parts, self.layout = parts, _layout(data, layers, parts.count)
        self.loads = layers.loads(data.problem, unit)
        self.part, self.size = parts.column, np.rint(parts.bounds / self._unit).astype(np.int64)
        self.cost: Floats = np.zeros(self.layout.edge.max() + 2)
        self.cost[self.layout.edge] = data.travel
        self.cost[: parts.count] = shared.cost[: parts.count] * self._unit
        self.cost, self.constant = self.cost[:-1], shared.constant
        self._visits = self.layout.visit[:, :, 1:].swapaxes(1, 2).reshape(-1, len(layers))
        needed = [row for row in shared.model if shared.is_needed(row)]
        self.model = [self._restated(row) for row in needed if row.definition[0] != "part"]
        self.model += self._own(layers, lazy_age_limit)

    def tours(self, columns: SparseColumns) -> list[Tour]:
        """Return each column's stops. One that is a single edge has none."""
        found, (_, layers, vertices) = [], self.layout.visit.shape
        for first, last in pairwise(columns.starts.tolist()):
            places = columns.variables[first:last] - self.parts.count
            shift = int(places[0]) // vertices if places[0] < self.layout.visit.size else -1
            stops = places[: np.argmax(places == shift * vertices)] % vertices
            t, layer = divmod(max(shift, 0), layers)
            found.append((t, layer, tuple(stops.tolist())))
        return found

    def _restated(self, row: Row) -> Row:
        """Return a row on parts and visits in our variables. A visit is that of any layer."""
        count = self.parts.count
        of_parts = row.columns < count
        visits = self._visits[row.columns[~of_parts] - count]
        columns = np.append(row.columns[of_parts], visits)
        values = row.values[of_parts] * self._unit, row.values[~of_parts].repeat(visits.shape[1])
        return replace(row, columns=columns, values=np.concatenate(values))

    def _own(self, layers: Layers, age_limit: float) -> Iterator[Row]:
        visit = self.layout.visit
        for t in range(len(visit)):
            for layer, count in enumerate(layers.counts):
                definition = "fleet", t + 1, *layers.named(layers.only(layer))
                yield Row(definition, visit[t, layer, :1], -np.ones(1), -count, 1.0, FOR_GOOD)
            for i in range(1, visit.shape[2]):
                ones = np.ones(len(layers))
                yield Row(("once", t + 1, i), visit[t, :, i].copy(), -ones, -1.0, 1.0, age_limit)


def _layout(data: Data, layers: Layers, first: int) -> Layout:
    """Return the columns of the visits and edges, from `first` on. There are no others."""
    p, count, n = data.periods, len(layers), data.vertices
    visit = first + np.arange(p * count * n).reshape(p, count, n)
    edge, (u, v) = np.full((p, count, n, n), ABSENT), np.triu_indices(n, 1)
    numbers = first + visit.size + np.arange(p * count * len(u)).reshape(p, count, -1)
    edge[:, :, u, v] = edge[:, :, v, u] = numbers

    def none(*shape: int) -> Ints:
        return np.full(shape, ABSENT)

    absent = none(p, count, n), none(p + 1, n), none(p, 0, 0), none(count, n), none(count, n)
    return Layout(layers, edge, visit, *absent, none(p, n))
