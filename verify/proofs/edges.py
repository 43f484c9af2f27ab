"""The edge relaxation: its variables, and the forms that are made of them."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from irpbench.problem import Number, Problem, limits
from irpbench.verify.proofs.forms import Array, Form, total
from irpbench.verify.proofs.goods import Goods, Group, has_drivers, is_split
from irpbench.verify.proofs.model import Model, ones, require


class Edges(Model):
    """Stocks for each period, and for each of its layers deliveries, visits and edges.

    Forms leave out the edges that `leave_out` has been told are 0, which changes no bound.
    """

    def __init__(self, g: Goods, scale: int) -> None:
        vertices, variables = range(g.n + 1), list[tuple[Number, int, int]]()
        pairs, self._first = list(combinations(vertices, 2)), dict[tuple[str, int, int], int]()

        def declare(
            name: str, t: int, layer: int, block: Sequence[tuple[Number, int, int]]
        ) -> None:
            self._first[name, t, layer] = len(variables)
            variables.extend(block)

        flags = [(0, 0, 1)] * g.n
        edges = [(g.travel[u][v], 0, 1 if u else 2) for u, v in pairs]  # out and back: 2
        ends = product(vertices, g.customers) if g.transships else ()
        lanes = [(g.rate * g.travel[v][i], 0, g.everything * (v != i)) for v, i in ends]
        for t in g.periods:
            declare("s", t, 0, [(g.holding[v], g.minimum[v], g.capacity[v]) for v in vertices])
            declare("w", t, 0, lanes)
            declare("served", t, 0, flags * g.split)
            for layer in g.layers:
                declare("q", t, layer, [(0, 0, g.capacity[i]) for i in g.customers])
                declare("y", t, layer, [(0, 0, g.vehicles[layer]), *flags])
                declare("x", t, layer, edges)
        for layer in g.layers if g.drivers else ():
            declare("z", 0, layer, flags)
            declare("e", 0, layer, [(g.penalty, 0, 1)] * g.n * (not g.variant.driver_consistency))
        super().__init__(g, scale, variables, 0)
        self._ends = np.array(pairs).T
        self.leave_out(np.zeros(len(variables), bool))

    @staticmethod
    def require_possible(problem: Problem, layers: int) -> None:
        n, p = len(problem.instance.customers), problem.instance.periods
        count = p * (n + 1) * (2 + layers * (n + 4)) // 2
        count += p * n * n * (problem.variant.transshipment is not None)
        count += p * n * is_split(problem) + 2 * layers * n * has_drivers(problem)
        limits.at_most(count, limits.PROOF_VARIABLES, "variables")

    def leave_out(self, zero: Array) -> None:
        self._edges = {}
        for t, layer in product(self.g.periods, self.g.layers):
            first = self._first["x", t, layer]
            kept = np.flatnonzero(~zero[first : first + self._ends.shape[1]])
            self._edges[t, layer] = first + kept, *self._ends[:, kept]

    def _sum(self, name: str, t: int, group: Group, places: list[int]) -> Form:
        firsts = [self._first[name, t, layer] for layer in self.g.among(group)]
        return Form([first + place for first in firsts for place in places])

    def stock(self, t: int, v: int) -> Form:
        return Form([self._first["s", t, 0] + v]) if t else Form(constant=self.g.initial[v])

    def delivered(self, t: int, i: int, group: Group = None) -> Form:
        return self._sum("q", t, group, [i - 1])

    def visited(self, t: int, i: int, group: Group = None) -> Form:
        """For the supplier, the number of routes."""
        return self._sum("y", t, group, [i])

    def served(self, t: int, i: int) -> Form:
        return Form([self._first["served", t, 0] + i - 1]) if self.g.split else self.visited(t, i)

    def transshipped(self, t: int, origins: Sequence[int], destinations: Sequence[int]) -> Form:
        first, n = self._first["w", t, 0], self.g.n
        ends = product(origins, destinations) if self.g.transships else ()
        return Form([first + v * n + i - 1 for v, i in ends if i not in (0, v)])

    def regular(self, i: int, group: Group) -> Form:
        """1 if the group has the customer's regular vehicle: one that serves it, if any does."""
        require(self.g.drivers, "this needs driver consistency or a driver penalty")
        return self._sum("z", 0, group, [i - 1])

    def extra(self, i: int, group: Group) -> Form:
        """How many of the group's layers serve the customer without having its regular vehicle."""
        require(self.g.drivers, "this needs driver consistency or a driver penalty")
        return Form() if self.g.variant.driver_consistency else self._sum("e", 0, group, [i - 1])

    def used(self, t: int, others: Sequence[int], v: int, group: Group = None) -> Form:
        """How often the edges between a vertex and these others are driven."""
        pairs, n = [(u, v) if u < v else (v, u) for u in others], self.g.n
        return self._sum("x", t, group, [a * (2 * n - a - 1) // 2 + b - 1 for a, b in pairs])

    def crossings(self, t: int, members: str, way: int, group: Group = None) -> Form:
        """How often routes cross the boundary of the set. A route crosses it in and out again.

        Way 2 sums the boundary's edges. Ways 0 and 1 take the degrees on its inner or its outer
        side, less twice the edges within that side.
        """
        side = np.frombuffer(b"0" + members.encode(), np.uint8) == ord("0" if way == 1 else "1")
        forms = []
        for layer in self.g.among(group):
            variables, u, v = self._edges[t, layer]
            if way == 2:
                forms.append(Form(variables[side[u] != side[v]].tolist()))
            else:
                degrees = (side.nonzero()[0] + self._first["y", t, layer]).tolist()
                within = variables[side[u] & side[v]].tolist()
                forms.append(Form(degrees + within, [2] * len(degrees) + [-2] * len(within)))
        return total(forms)

    def on_two_routes(self, t: int, members: str, i: int, j: int) -> Form:
        """A route through both leaves the set for another customer."""
        inside, outside = ones(members), [v for v in self.g.customers if members[v - 1] == "0"]
        across = total(self.used(t, inside, v) for v in outside)
        return self.visited(t, i) + self.visited(t, j) - 1 - across
