"""The set relaxation, and its own rows. Each returns a form that is ≥ 0 in every plan."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import pairwise, product
from math import floor
from operator import add
from typing import Any, NamedTuple

import numpy as np

from irpbench.problem import InputError, Instance, Number, limits
from irpbench.verify.proofs.forms import Constraint, Form, Routes, safe_type, total
from irpbench.verify.proofs.goods import Goods
from irpbench.verify.proofs.model import Living, Model, by_name, ones
from irpbench.verify.proofs.rows import SHARED, entries
from irpbench.verify.proofs.scan import Scan
from irpbench.verify.proofs.tours import tour_table
from irpbench.verify.proofs.work import Work


class Stretch(NamedTuple):
    """An amount that can reach a customer from period `release` on, and must have by `due`.

    A stretch that is due in period p + 1 is final stock, and need not come at all.
    """

    customer: int
    size: int
    release: int
    due: int


class Sets(Model):
    """A route is a set of customers, at the cost of its best tour. Deliveries are cut into parts.

    Lay a customer's deliveries end to end, in order. After those of period t, they reach at least
    to `needed[t]` and at most to `full[t]`. These marks cut the line into stretches. The part
    (t, e) is what the delivery of period t holds of stretch e, and is empty outside its periods.
    """

    def __init__(self, g: Goods, scale: int) -> None:
        self.families, self.branches = FAMILIES, by_name(entries)
        self.stretches: dict[int, Stretch] = {}
        self._own: dict[int, list[int]] = {0: []}  # the numbers of each vertex's stretches
        self._kept = {0: [g.initial[0] - g.demand(0, 1, t) for t in range(g.p + 1)]}
        for i in g.customers:
            left = [g.initial[i] - g.demand(i, 1, t) for t in range(g.p + 1)]
            needed = [max(0, g.minimum[i] - left[t]) for t in g.periods]
            full = [g.capacity[i] - left[t - 1] for t in g.periods]
            self._kept[i], self._own[i] = list(map(add, left, [0, *needed])), []
            for start, end in pairwise(sorted({0, *needed, *full})):
                release, due = 1 + bisect_left(full, end), 1 + bisect_left(needed, end)
                self.stretches[len(self.stretches) + 1] = Stretch(i, end - start, release, due)
                self._own[i].append(len(self.stretches))
        self.stretch_count, self.set_count = len(self.stretches), g.p * 2**g.n
        variables: list[tuple[Number, int, int]] = [(0, 0, 1)] * (g.p * g.n)  # the visits
        self._parts: dict[tuple[int, int], int] = {}
        for e, (i, size, release, due) in self.stretches.items():
            for t in range(release, min(due, g.p) + 1):
                self._parts[t, e] = len(variables)
                cost = g.holding[i] * (due - t) - g.holding[0] * (g.p + 1 - t)
                variables.append((cost, 0, min(g.load, size)))
        fixed = sum(g.holding[v] * sum(kept[1:]) for v, kept in self._kept.items())
        super().__init__(g, scale, variables, fixed)
        self._tours = tour_table([[floor(scale * cost) for cost in row] for row in g.travel])

    @staticmethod
    def require_within_limits(instance: Instance) -> None:
        n, p = len(instance.customers), instance.periods
        limits.at_most(n, limits.PROOF_SET_CUSTOMERS, "customers in a proof over sets")
        limits.at_most(n * p * (2 * p + 1), limits.PROOF_VARIABLES, "variables")

    def all_sets(self) -> Living:
        return dict.fromkeys(self.g.periods)

    def scans(
        self, rows: list[Constraint], multipliers: list[int], living: Living, work: Work
    ) -> dict[int, Scan]:
        terms: dict[int, list[Routes]] = {t: [] for t in living}
        for multiplier, row in zip(multipliers, rows, strict=True):
            for t, factor, cap, weights in row.routes:
                terms[t].append(Routes(t, multiplier * factor, cap, weights))
        return {t: Scan(self._tours, terms[t], living[t], self.g.vehicles, work) for t in living}

    def sets_at_zero(self, branch: list[Any], living: Living) -> Living:
        """No route of the branch's periods visits one of its members."""
        members, living = sum(1 << i - 1 for i in ones(branch[2])), dict(living)
        for t in ones(branch[1]):
            sets = living[t]
            assert sets is not None
            living[t] = sets[sets & members == 0]
        return living

    def bound(self, t: int, e: int) -> int:
        return min(self.g.load, self.stretches[e].size) if (t, e) in self._parts else 0

    def parts(self, periods: Iterable[int], stretches: Iterable[int]) -> Form:
        return Form([self._parts[key] for key in product(periods, stretches) if key in self._parts])

    def stock(self, t: int, v: int) -> Form:
        """A customer has had all that it needed by then, and the parts that are due later."""
        if v == 0:
            return self._kept[0][t] - self.parts(range(1, t + 1), self.stretches)
        later = [e for e in self._own[v] if self.stretches[e].due > t]
        return self.parts(range(1, t + 1), later) + self._kept[v][t]

    def delivered(self, t: int, i: int) -> Form:
        return self.parts([t], self._own[i])

    def visited(self, t: int, i: int) -> Form:
        return Form([(t - 1) * self.g.n + i - 1])

    def routes(self, t: int, cap: int, weights: list[int]) -> Form:
        """Σ min(cap, the weight of the route's customers) over the routes of period t."""
        capped = np.array([min(cap, weight) for weight in weights], safe_type(cap * self.g.n))
        return Form(routes=(Routes(t, 1, cap, capped),) if any(weights) else ())

    def crossings(self, t: int, members: str, way: int) -> Form:
        return 2 * self.routes(t, 1, list(map(int, members)))

    def reach(self, t: int, cap: int, stretches: list[int]) -> Form:
        """Σ min(cap, the most that the route can bring of these stretches), in period t."""
        weights = [0] * self.g.n
        for e in stretches:
            weights[self.stretches[e].customer - 1] += self.bound(t, e)
        return self.routes(t, cap, weights)


def visit(m: Sets, t: int, i: int) -> Form:
    """= 0. A customer is visited exactly if it is on a route, and it is on one at most."""
    return m.routes(t, 1, [int(j == i) for j in m.g.customers]) - m.visited(t, i)


def fleet(m: Sets, t: int) -> Form:
    """There are no more routes than vehicles."""
    return m.g.vehicles - m.routes(t, 1, [1] * m.g.n)


def demand(m: Sets, e: int) -> Form:
    """= 0. A stretch that is due arrives whole."""
    if m.stretches[e].due > m.g.p:
        raise InputError("this stretch is never due")
    return m.parts(m.g.periods, [e]) - m.stretches[e].size


def spare(m: Sets, e: int) -> Form:
    """No more arrives of a stretch than there is of it."""
    return m.stretches[e].size - m.parts(m.g.periods, [e])


def part(m: Sets, t: int, e: int) -> Form:
    """A part needs a visit."""
    return m.bound(t, e) * m.visited(t, m.stretches[e].customer) - m.parts([t], [e])


def carry(m: Sets, t: int, stretches: str) -> Form:
    """Of any parts, a route brings no more than a load, and only those of its own customers."""
    return m.reach(t, m.g.load, ones(stretches)) - m.parts([t], ones(stretches))


def rounded(m: Sets, stretches: str) -> Form:
    """Needs that add up to k − 1 loads and a `rest`, 0 < rest ≤ Q, take k routes or their like.

    Count for each route what it brings of them, but at most `rest`. If j < k routes reach that cap,
    the others bring at least rest + (k − 1 − j)·Q. So the count is at least k·rest in any case.
    """
    g, chosen = m.g, [e for e in ones(stretches) if m.stretches[e].due <= m.g.p]
    needs = sum(m.stretches[e].size for e in chosen)
    k = -(-needs // g.load)
    rest = needs - (k - 1) * g.load
    return total(m.reach(t, rest, chosen) for t in g.periods) - k * rest


FAMILIES = SHARED | by_name(visit, fleet, demand, spare, part, carry, rounded)
