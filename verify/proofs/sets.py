"""The set relaxation: its variables and routes, and the forms that are made of them."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from itertools import pairwise, product
from math import floor
from operator import add
from typing import Any, NamedTuple

import numpy as np

from irpbench.problem import Number, Problem, limits
from irpbench.verify.proofs.forms import Constraint, Form, Routes, Shift, safe_type
from irpbench.verify.proofs.goods import Goods, Group, is_split
from irpbench.verify.proofs.model import Living, Model, ones, require
from irpbench.verify.proofs.scan import Scan, Unlisted, without
from irpbench.verify.proofs.tours import Tours, tour_table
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
    Each layer has its own routes, but parts and visits are those of all layers together.
    """

    def __init__(self, g: Goods, scale: int) -> None:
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
        self.stretch_count, self.set_count = len(self.stretches), g.p * len(g.layers) * 2**g.n
        variables: list[tuple[Number, int, int]] = [(0, 0, 1)] * (g.p * g.n)  # the visits
        self._parts: dict[tuple[int, int], int] = {}
        self.most = {t: dict.fromkeys(self.stretches, 0) for t in g.periods}  # of each part
        for e, (i, size, release, due) in self.stretches.items():
            for t in range(release, min(due, g.p) + 1):
                self._parts[t, e], self.most[t][e] = len(variables), min(g.load, size)
                cost = g.holding[i] * (due - t) - g.holding[0] * (g.p + 1 - t)
                variables.append((cost, 0, self.most[t][e]))
        fixed = sum(g.holding[v] * sum(kept[1:]) for v, kept in self._kept.items())
        super().__init__(g, scale, variables, fixed)
        self._travel = [[floor(scale * cost) for cost in row] for row in g.travel]
        self._tours: Tours | None = None

    @staticmethod
    def require_possible(problem: Problem, layers: int) -> None:
        alone = problem.variant.transshipment is None and not is_split(problem)
        require(alone, "sets can express neither transshipment nor split deliveries")
        n, p = len(problem.instance.customers), problem.instance.periods
        limits.at_most(n, limits.PROOF_SET_CUSTOMERS, "customers in a proof over sets")
        limits.at_most(n * p * (2 * p + layers), limits.PROOF_VARIABLES, "variables")

    def all_sets(self) -> Living:
        return dict.fromkeys(product(self.g.periods, self.g.layers), Unlisted())

    def scans(
        self, rows: list[Constraint], multipliers: list[int], living: Living, work: Work
    ) -> dict[Shift, Scan]:
        self._tours = self._tours or tour_table(self._travel, work)
        terms: dict[Shift, list[Routes]] = {shift: [] for shift in living}
        for multiplier, row in zip(multipliers, rows, strict=True):
            for shift, factor, cap, weights in row.routes:
                terms[shift].append(Routes(shift, multiplier * factor, cap, weights))
        return {
            (t, layer): Scan(self._tours, terms[t, layer], sets, self.g.vehicles[layer], work)
            for (t, layer), sets in living.items()
        }

    def sets_at_zero(self, branch: list[Any], living: Living) -> Living:
        """No route of the branch's periods and layers visits one of its members."""
        _, periods, members, _, *group = branch
        bits, living = sum(1 << i - 1 for i in ones(members)), dict(living)
        for shift in product(ones(periods), ones(*group) if group else self.g.layers):
            living[shift] = without(living[shift], bits)
        return living

    def parts(self, periods: Iterable[int], stretches: Iterable[int]) -> Form:
        return Form([self._parts[key] for key in product(periods, stretches) if key in self._parts])

    def stock(self, t: int, v: int) -> Form:
        """A customer has had all that it needed by then, and the parts that are due later."""
        if v == 0:
            return self._kept[0][t] - self.parts(range(1, t + 1), self.stretches)
        later = [e for e in self._own[v] if self.stretches[e].due > t]
        return self.parts(range(1, t + 1), later) + self._kept[v][t]

    def delivered(self, t: int, i: int, group: Group = None) -> Form:
        self._require_all(group)
        return self.parts([t], self._own[i])

    def visited(self, t: int, i: int, group: Group = None) -> Form:
        self._require_all(group)
        return Form([(t - 1) * self.g.n + i - 1])

    def _require_all(self, group: Group) -> None:
        if group is not None:
            require(len(group) == len(self.g.layers), "sets know this only for all layers together")

    def routes(self, t: int, caps: Mapping[int, int], weights: list[int]) -> Form:
        """Σ min(cap, the weight of the route's customers), with a cap for each layer to sum."""
        terms = []
        for layer, cap in caps.items() if any(weights) else ():
            capped = np.array([w if w < cap else cap for w in weights], safe_type(cap * self.g.n))
            terms.append(Routes((t, layer), 1, cap, capped))
        return Form(routes=tuple(terms))

    def meeting(self, t: int, marks: list[int], group: Group = None) -> Form:
        """How many routes visit a customer that is marked with a 1."""
        return self.routes(t, dict.fromkeys(self.g.among(group), 1), marks)

    def crossings(self, t: int, members: str, way: int, group: Group = None) -> Form:
        return 2 * self.meeting(t, list(map(int, members)), group)

    def on_two_routes(self, t: int, members: str, i: int, j: int) -> Form:
        return self.meeting(t, [int(v in (i, j)) for v in self.g.customers]) - 1

    def reach(self, t: int, caps: Mapping[int, int], stretches: list[int]) -> Form:
        """Σ min(cap, the most that the route can bring of these stretches), in period t."""
        weights, most = [0] * self.g.n, self.most[t]
        for e in stretches:
            weights[self.stretches[e].customer - 1] += most[e]
        return self.routes(t, caps, weights)
