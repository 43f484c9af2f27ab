"""Which column of the compiled program each variable is, and the way between vectors and plans."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from irpbench.solver.data import Data, Floats, Ints, Lanes, Routes
from irpbench.solver.layers import Layers
from irpbench.solver.models.builder import Builder
from irpbench.solver.plans.completion import Solution

ABSENT = -1
"""The column of a variable that does not exist. Index a vector through `padded` to read it as 0."""


def padded(values: Floats) -> Floats:
    return np.append(values, 0.0)


@dataclass(frozen=True, eq=False)
class Layout:
    """Arrays of columns. `edge` is symmetric in its two vertices."""

    layers: Layers
    edge: Ints  # [period, layer, vertex, vertex]
    visit: Ints  # [period, layer, vertex]
    quantity: Ints  # [period, layer, vertex]
    stock: Ints  # [period entered, vertex]
    lane: Ints  # [period, origin, destination]
    regular: Ints  # [layer, vertex]
    extra: Ints  # [layer, vertex]
    served: Ints  # [period, vertex]

    @staticmethod
    def of(b: Builder, columns: dict[int, int]) -> "Layout":
        def find(name: str, *shape: int) -> Ints:
            found = np.full(shape, ABSENT)
            if hasattr(b.m, name):
                variables = getattr(b.m, name)
                places = tuple(np.array(list(variables.keys())).T)
                found[places] = [columns.get(id(v), ABSENT) for v in variables.values()]
            return found

        p, k, n = len(b.periods), len(b.layers), len(b.vertices)
        edge = find("x", p, k, n, n)
        return Layout(
            edge=np.ascontiguousarray(np.maximum(edge, edge.swapaxes(2, 3))),
            visit=find("y", p, k, n),
            quantity=find("q", p, k, n),
            stock=find("I", p + 1, n),
            lane=find("w", p, n, n),
            regular=find("z", k, n),
            extra=find("s", k, n),
            served=find("served", p, n),
            layers=b.fleet,
        )

    def renumbered(self, new_column: Ints) -> "Layout":
        """The layout after columns moved. `new_column` has one last entry, ABSENT."""
        layers, *arrays = vars(self).values()
        return Layout(layers, *(new_column[columns] for columns in arrays))

    def routes(self, values: Floats) -> Routes:
        """Trace the routes of an integer point that has no subtours."""
        tours = []
        edges = np.rint(padded(values)[self.edge])
        for t, k in np.ndindex(edges.shape[:2]):
            unused = edges[t, k]
            while unused[0].any():
                here = 0
                tour: list[int] = []
                while not tour or here:
                    there = int(unused[here].argmax())
                    unused[here, there] -= 1
                    unused[there, here] -= 1
                    tour.append(there)
                    here = there
                tours.append((t, k, tuple(tour[:-1])))
        return self.layers.driven(tours)

    def lanes(self, values: Floats) -> Lanes:
        return {(i, j) for _, i, j in np.argwhere(padded(values)[self.lane] > 1e-9).tolist()}

    def vector(self, data: Data, solution: Solution, size: int) -> Floats | None:
        """A solution as a point of the model, or None if it uses a column that was removed."""
        values = np.zeros(size + 1)
        gained = -data.demand.T.copy()
        gained[:, 0] = data.production
        layer_of = self._layers_of(data, solution.routes)
        for route in solution.plan.routes:
            t, k = route.period - 1, layer_of[route.period - 1, route.vehicle - 1]
            for i, j in pairwise((0, *(visit.customer for visit in route.visits), 0)):
                values[self.edge[t, k, i, j]] += 1
                values[self.visit[t, k, j]] += 1
            for visit in route.visits:
                values[self.quantity[t, k, visit.customer]] += float(visit.quantity)
                gained[t, [0, visit.customer]] += -float(visit.quantity), float(visit.quantity)
        for sent in solution.plan.transshipments:
            t, amount = sent.period - 1, float(sent.quantity)
            values[self.lane[t, sent.origin, sent.destination]] += amount
            gained[t, [sent.origin, sent.destination]] += -amount, amount
        if values[ABSENT]:
            return None
        visited = values[self.visit] > 0
        drivers = visited.any(axis=0)
        regular = np.zeros_like(drivers)
        for i, vehicle in _regular_drivers(solution.routes).items():
            regular[layer_of[vehicle], i] = True
        regular[0] |= ~regular.any(axis=0)
        values[self.regular] = regular
        values[self.extra] = drivers & ~regular
        values[self.served] = visited.any(axis=1)
        values[self.stock] = np.cumsum([data.initial, *gained], axis=0)
        return values[:-1]

    def _layers_of(self, data: Data, routes: Routes) -> dict[tuple[int, int], int]:
        """Relabel equal vehicles as the symmetry rules want them."""
        if len(self.layers) == 1 or np.ptp(data.fleet) > 0:
            return {(t, k): self.layers.of_vehicle[k] for t, k in routes}
        if (self.regular != ABSENT).any():
            ranked = [k for _, (_, k) in sorted(_regular_drivers(routes).items())]
            order = list(dict.fromkeys([*ranked, *range(len(self.layers))]))
            return {(t, k): order.index(k) for t, k in routes}
        layers: dict[tuple[int, int], int] = {}
        for t, k in sorted(routes, key=lambda route: min(routes[route])):
            layers[t, k] = sum(period == t for period, _ in layers)
        return layers


def _regular_drivers(routes: Routes) -> dict[int, tuple[int, int]]:
    """For each visited customer, one (period, vehicle) that serves it."""
    return {customer: route for route, tour in routes.items() for customer in tour}
