"""The edge relaxation, and its own rows. Each returns a form that is ≥ 0 in every plan."""

from itertools import combinations
from typing import Any

import numpy as np

from irpbench.problem import InputError, Instance, Number, limits
from irpbench.verify.proofs.forms import Array, Form, total
from irpbench.verify.proofs.goods import Goods
from irpbench.verify.proofs.model import Model, by_name, ones
from irpbench.verify.proofs.rows import SHARED, entries


class Edges(Model):
    """For each period: stocks, deliveries, visits, the number of routes, and the use of each edge.

    Forms leave out the edges that `leave_out` has been told are 0, which changes no bound.
    """

    def __init__(self, g: Goods, scale: int) -> None:
        self.families, self.branches = FAMILIES, by_name(entries, edge)
        size, pairs = g.n + 1, list(combinations(range(g.n + 1), 2))
        period: list[tuple[Number, int, int]] = []
        period += [(g.holding[v], g.minimum[v], g.capacity[v]) for v in range(size)]
        period += [(0, 0, g.capacity[v] if v else 0) for v in range(size)]
        period += [(0, 0, 1 if v else g.vehicles) for v in range(size)]
        period += [(g.travel[u][v], 0, 1 if u else 2) for u, v in pairs]  # out and back: 2
        super().__init__(g, scale, period * g.p, 0)
        self._size, self._width, self._ends = size, len(period), np.array(pairs).T
        self.leave_out(np.zeros(len(self.upper), bool))

    @staticmethod
    def require_within_limits(instance: Instance) -> None:
        count = instance.periods * instance.vertices * (instance.vertices + 5) // 2
        limits.at_most(count, limits.PROOF_VARIABLES, "variables")

    def leave_out(self, zero: Array) -> None:
        self._edges = {}
        for t in self.g.periods:
            first = self._variable(t, 3, 0)
            kept = np.flatnonzero(~zero[first : first + self._ends.shape[1]])
            self._edges[t] = first + kept, *self._ends[:, kept]

    def _variable(self, t: int, kind: int, v: int) -> int:
        return (t - 1) * self._width + kind * self._size + v

    def stock(self, t: int, v: int) -> Form:
        return Form([self._variable(t, 0, v)]) if t else Form(constant=self.g.initial[v])

    def delivered(self, t: int, i: int) -> Form:
        return Form([self._variable(t, 1, i)])

    def visited(self, t: int, i: int) -> Form:
        """For the supplier, the number of routes."""
        return Form([self._variable(t, 2, i)])

    def used(self, t: int, u: int, v: int) -> Form:
        """How often the edge between two different vertices is driven."""
        u, v = min(u, v), max(u, v)
        return Form([self._variable(t, 3, u * (2 * self._size - u - 3) // 2 + v - 1)])

    def crossings(self, t: int, members: str, way: int) -> Form:
        """How often routes cross the boundary of the set. A route crosses it in and out again.

        Way 2 sums the boundary's edges. Ways 0 and 1 take the degrees on its inner or its outer
        side, less twice the edges within that side.
        """
        side = np.frombuffer(b"0" + members.encode(), np.uint8) == ord("0" if way == 1 else "1")
        variables, u, v = self._edges[t]
        if way == 2:
            return Form(variables[side[u] != side[v]].tolist())
        degrees = (side.nonzero()[0] + self._variable(t, 2, 0)).tolist()
        within = variables[side[u] & side[v]].tolist()
        return Form(degrees + within, [2] * len(degrees) + [-2] * len(within))


def degree(m: Edges, t: int, v: int) -> Form:
    """= 0. Each visit, and each route at the supplier, uses two edges."""
    alone = "".join("01"[i == v or v == 0] for i in m.g.customers)
    return m.crossings(t, alone, 2) - 2 * m.visited(t, v)


def subtour(m: Edges, t: int, members: str, way: int, i: int) -> Form:
    """A route that visits a member has come from the supplier, across the boundary."""
    if members[i - 1] != "1":
        raise InputError(f"customer {i} is not a member")
    return m.crossings(t, members, way) - 2 * m.visited(t, i)


def load(m: Edges, t: int, members: str, way: int, neighbours: str) -> Form:
    """The routes that enter a set carry what it gets, and what its neighbours on them get.

    A neighbour j has a `part` that is at most its delivery, and at most `most` ≤ Q times its visit.
    Its term is part − most·(visit − edges to the set). With no such edge that is ≤ 0, and with one
    it is at most j's delivery, on a route that enters the set. With two it is at most Q more, but
    then j lies between two stays of that route in the set, and the second has paid another Q.
    """
    inside = ones(members)
    carried = total(m.delivered(t, i) for i in inside)
    for j, digit in enumerate(neighbours, 1):
        if digit != "0":
            if members[j - 1] == "1":
                raise InputError(f"the neighbour {j} is a member")
            part, most = _part(m, t, j, int(digit) - 1)
            links = total(m.used(t, i, j) for i in inside)
            carried += part - most * (m.visited(t, j) - links)
    return m.g.load * m.crossings(t, members, way) - 2 * carried


def _part(m: Edges, t: int, j: int, span: int) -> tuple[Form, int]:
    """The whole delivery, or what `span` periods need beyond the stock and later deliveries.

    A later visit covers no more than the largest delivery, or the demand from then on.
    """
    g, last = m.g, t + span - 1
    if span == 0:
        return m.delivered(t, j), g.largest(j, t)
    if last > g.p:
        raise InputError(f"the span of the neighbour {j} ends after the horizon")
    due, later = g.demand(j, t, last) + g.minimum[j], range(t + 1, last + 1)
    covered = total(min(g.demand(j, s, last), g.largest(j, s)) * m.visited(s, j) for s in later)
    return due - m.stock(t - 1, j) - covered, max(0, min(due - g.least(j, t), g.largest(j, t)))


def blossom(m: Edges, t: int, members: str, way: int, teeth: list[Any]) -> Form:
    """An odd number of edges [i, j], from a member i to a customer j outside, is never all of the
    boundary that is driven, since the crossings are even. No such edge is driven twice."""
    for tooth in teeth:
        m.require(("i", "j"), tooth)
        if members[tooth[0] - 1] + members[tooth[1] - 1] != "10":
            raise InputError(f"the tooth {tooth} does not lead out of the set")
    if len(teeth) % 2 == 0 or len(set(map(tuple, teeth))) < len(teeth):
        raise InputError("the teeth must be distinct, and odd in number")
    driven = total(m.used(t, i, j) for i, j in teeth)
    return m.crossings(t, members, way) - 2 * driven + len(teeth) - 1


def edge(m: Edges, periods: str, v: int, i: int) -> Form:
    """A form to branch on: it is even in every plan."""
    if v == i:
        raise InputError("an edge joins two different vertices")
    return 2 * total(m.used(t, v, i) for t in ones(periods))


FAMILIES = SHARED | by_name(degree, subtour, load, blossom)
