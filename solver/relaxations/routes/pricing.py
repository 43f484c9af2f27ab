"""The pricing of all shifts: what their walks add to a bound, and the columns that should enter."""

from typing import Any

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Floats, Ints
from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.masters.proximal.relaxation import NewColumns
from irpbench.solver.relaxations.routes import graph, local_search, recursion, tuning, walks
from irpbench.solver.relaxations.routes.rows import RouteRows

_NEGATIVE_EDGES = 30  # that enter for a shift in one round


class WalkPricer:
    def __init__(self, rows: RouteRows, scale: int, clock: Clock) -> None:
        self._rows, self._scale, self._clock = rows, float(scale), clock
        self._memory = np.zeros(0)
        size = rows.layout.edge.shape[-1]
        self._entering = max(int(tuning.ENTERING * size), tuning.LEAST_ENTERING)
        self._uses = np.triu(np.ones((size, size)), 1)  # how often an edge can be driven
        self._uses[0] *= 2

    def price(self, reduced: Floats, memories: Any, *, double: bool) -> NewColumns:
        """Price in single or `double` precision. The bound allows for the rounding errors."""
        rows, bound, error, found = self._rows, 0.0, 0.0, list[SparseColumns]()
        layers = rows.layout.layers
        for shift, (t, layer) in enumerate(np.ndindex(rows.layout.visit.shape[:2])):
            self._clock.require()
            edge, visit = rows.layout.edge[t, layer], rows.layout.visit[t, layer]
            lengths, capacity = graph.edge_lengths(reduced, edge, visit), rows.loads[layer]
            if lengths.min() < 0:
                negative = np.minimum(lengths, 0.0) * self._uses
                bound += float(negative.sum())
                found.append(self._edges(negative, edge, visit))
            stops = graph.stops_of(reduced, rows.part[t], rows.size[t], self._scale)
            if not len(stops.vertex):
                continue
            via = graph.shorten(lengths)
            like: Any = np.zeros(0, np.float64 if double else np.float32)
            moves = graph.moves_of(stops.vertex, lengths, memories[shift], like)
            table = self._table(int(moves.first[-1]) * recursion.row_size(capacity), like)
            recursion.fill(table, stops, moves, capacity)
            joined = recursion.join(table, stops, moves, capacity, 0.0)
            cheapest = float(joined[0].min())
            slip = _rounding_error(stops, lengths, capacity, cheapest) * float(
                np.finfo(like.dtype).eps
            )
            bound += layers.counts[layer] * min(0.0, cheapest - slip)
            error += layers.counts[layer] * slip
            choice = 0.0, self._entering, tuning.OVERLAP
            traced = walks.cheapest_walks(table, stops, moves, capacity, joined, *choice)
            entries = walks.loaded(*traced, stops, capacity, via, edge, visit)
            found.append(SparseColumns(*entries))
        return NewColumns(bound=bound, error=error, columns=SparseColumns.joined(found))

    def improve(
        self, reduced: Floats, memories: Any, used: SparseColumns, noise: float
    ) -> tuple[SparseColumns, float]:
        """Return columns near those in use that cost less than −`noise`, and what the cheapest of
        each shift would add to the bound."""
        rows, bound, found = self._rows, 0.0, list[SparseColumns]()
        direct = np.zeros(self._uses.shape, np.int64)
        shifts = (used.variables[used.starts[:-1]] - rows.parts.count) // len(direct)
        for shift in np.unique(shifts[shifts < len(memories)]).tolist():
            t, layer = divmod(shift, len(rows.loads))
            edge, visit = rows.layout.edge[t, layer], rows.layout.visit[t, layer]
            lengths, capacity = graph.edge_lengths(reduced, edge, visit), rows.loads[layer]
            stops = graph.stops_of(reduced, rows.part[t], rows.size[t], self._scale)
            pool, problem = (
                (used.starts, used.variables),
                (stops, lengths, memories[shift], capacity),
            )
            starts, visited, least = local_search.improved(
                pool, visit[0], *problem, -noise, tuning.MOVES
            )
            found.append(
                SparseColumns(*walks.loaded(starts, visited, stops, capacity, direct, edge, visit))
            )
            bound += rows.layout.layers.counts[layer] * least
        return SparseColumns.joined(found), bound

    def _table(self, size: int, like: Any) -> Any:
        """Return room for a table. It never holds a NaN, whichever type was last written there."""
        if self._memory.dtype != like.dtype or len(self._memory) < size:
            self._memory = np.zeros(0)  # free it first
            self._memory = np.zeros(size + size // 4, like.dtype)
        return self._memory

    def _edges(self, negative: Floats, edge: Ints, visit: Ints) -> SparseColumns:
        """Return the most negative edges as columns, each with half a visit at both ends."""
        places = np.flatnonzero(negative)
        places = places[np.argsort(negative.flat[places])[:_NEGATIVE_EDGES]]
        u, v = np.divmod(places, len(edge))
        variables = np.column_stack([edge[u, v], visit[u], visit[v]]).astype(np.int32).ravel()
        values = np.tile(np.array([1, 0.5, 0.5], np.float32), len(u))
        return SparseColumns(3 * np.arange(len(u) + 1), variables, values)


def _rounding_error(stops: graph.Stops, lengths: Floats, capacity: int, cheapest: float) -> float:
    """Return by how many times the precision the recursion can overrate the cheapest walk.

    Any beginning of that walk can be closed, and so can the rest, which bounds its sums.
    """
    count = len(stops.vertex)
    largest = abs(cheapest) + 2 * lengths.max() + stops.gains.max()
    most_stops = capacity / stops.ends[:count, 1].min() + 1
    return float(2 * (most_stops + 1) * largest + 4 * capacity * stops.worth.max())
