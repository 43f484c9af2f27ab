"""The set relaxation: its variables and routes, and the forms that are made of them."""

from collections.abc import Mapping
from itertools import product
from math import floor
from typing import Any

import numpy as np

from irpbench.problem import Number, Problem, limits
from irpbench.verify.proofs.forms import Constraint, Form, Routes, Shift, safe_type
from irpbench.verify.proofs.goods import Goods, Group
from irpbench.verify.proofs.model import Active, Model, ones
from irpbench.verify.proofs.parts import Parts
from irpbench.verify.proofs.scan import Scan, Unlisted, without
from irpbench.verify.proofs.tours import Tours, tour_table
from irpbench.verify.proofs.work import Work


class Sets(Model):
    """A route is a set of customers, at the cost of its best tour. Deliveries are cut into parts.

    Each layer has its own routes, but parts and visits are those of all layers together.
    """

    def __init__(self, g: Goods, scale: int) -> None:
        variables: list[tuple[Number, int, int]] = [(0, 0, 1)] * (g.p * g.n)  # the visits
        self.parts = Parts(g, variables)
        self.stretch_count = len(self.parts.stretches)
        self.set_count = g.p * len(g.layers) * 2**g.n
        super().__init__(g, scale, variables, self.parts.constant)
        self._travel = [[floor(scale * cost) for cost in row] for row in g.travel]
        self._tours: Tours | None = None

    @staticmethod
    def require_possible(problem: Problem, layers: int) -> None:
        Parts.require_possible(problem)
        n, p = len(problem.instance.customers), problem.instance.periods
        limits.at_most(n, limits.PROOF_SET_CUSTOMERS, "customers in a proof over sets")
        limits.at_most(n * p * (2 * p + layers), limits.PROOF_VARIABLES, "variables")

    def all_active(self) -> Active:
        return dict.fromkeys(product(self.g.periods, self.g.layers), Unlisted())

    def scans(
        self, rows: list[Constraint], multipliers: list[int], active: Active, work: Work
    ) -> dict[Shift, Scan]:
        self._tours = self._tours or tour_table(self._travel, work)
        terms: dict[Shift, list[Routes]] = {shift: [] for shift in active}
        for multiplier, row in zip(multipliers, rows, strict=True):
            for shift, factor, cap, weights in row.routes:
                terms[shift].append(Routes(shift, multiplier * factor, cap, weights))
        return {
            (t, layer): Scan(self._tours, terms[t, layer], sets, self.g.vehicles[layer], work)
            for (t, layer), sets in active.items()
        }

    def sets_at_zero(self, branch: list[Any], active: Active) -> Active:
        """No route of the branch's periods and layers visits one of its members."""
        _, periods, members, _, *group = branch
        bits, active = sum(1 << i - 1 for i in ones(members)), dict(active)
        for shift in product(ones(periods), ones(*group) if group else self.g.layers):
            active[shift] = without(active[shift], bits)
        return active

    def stock(self, t: int, v: int) -> Form:
        return self.parts.stock(t, v)

    def delivered(self, t: int, i: int, group: Group = None) -> Form:
        return self.parts.delivered(t, i, group)

    def visited(self, t: int, i: int, group: Group = None) -> Form:
        self.parts.require_all(group)
        return Form([(t - 1) * self.g.n + i - 1])

    def routes(self, t: int, group: Group) -> Form:
        """How many routes the group drives."""
        return self.meeting(t, [1] * self.g.n, group)

    def capped(self, t: int, caps: Mapping[int, int], weights: list[int]) -> Form:
        """Σ min(cap, the weight of the route's customers), with a cap for each layer to sum."""
        terms = []
        for layer, cap in caps.items() if any(weights) else ():
            capped = np.array([w if w < cap else cap for w in weights], safe_type(cap * self.g.n))
            terms.append(Routes((t, layer), 1, cap, capped))
        return Form(routes=tuple(terms))

    def meeting(self, t: int, marks: list[int], group: Group = None) -> Form:
        """How many routes visit a customer that is marked with a 1."""
        return self.capped(t, dict.fromkeys(self.g.among(group), 1), marks)

    def crossings(self, t: int, members: str, way: int, group: Group = None) -> Form:
        return 2 * self.meeting(t, list(map(int, members)), group)

    def on_two_routes(self, t: int, members: str, i: int, j: int) -> Form:
        return self.meeting(t, [int(v in (i, j)) for v in self.g.customers]) - 1

    def reach(self, t: int, caps: Mapping[int, int], stretches: list[int]) -> Form:
        """Σ min(cap, the most that the route can bring of these stretches), in period t."""
        weights, most = [0] * self.g.n, self.parts.most[t]
        for e in stretches:
            weights[self.parts.stretches[e].customer - 1] += most[e]
        return self.capped(t, caps, weights)
