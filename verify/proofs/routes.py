"""The route relaxation: edges, visits and parts, all of which are sums over a plan's routes."""

from itertools import product
from typing import Any

import numpy as np

from irpbench.problem import Number, Problem, limits
from irpbench.verify.proofs.forms import Array, Form, safe_type
from irpbench.verify.proofs.goods import Goods, Group
from irpbench.verify.proofs.graph import Graph
from irpbench.verify.proofs.model import Active, require
from irpbench.verify.proofs.parts import Parts
from irpbench.verify.proofs.recursion import Worths, cheapest_walk
from irpbench.verify.proofs.work import Work


class Walks(Graph):
    """The variables count through `walks` alone. So their bounds are 0 here, and never narrow.

    The active walks of a shift are those that its memories allow, which are an array with a row
    of members for each vertex, filled up with zeros.
    """

    def __init__(self, g: Goods, scale: int) -> None:
        limits.at_most(g.load, limits.PROOF_LOAD, "units in a load, for a proof over routes")
        variables: list[tuple[Number, int, int]] = []
        self.parts = Parts(g, variables)
        self.stretch_count = len(self.parts.stretches)
        self.set_count = 16 * g.p * g.n * sum(g.loads.values())
        super().__init__(g, scale, variables, self.parts.constant)
        self.lower = self.upper = np.zeros(len(self.cost), np.int64)

    @staticmethod
    def require_possible(problem: Problem, layers: int) -> None:
        Parts.require_possible(problem)
        n, p = len(problem.instance.customers), problem.instance.periods
        count = 2 * n * p * p + p * layers * (n + 1) * (n + 2) // 2
        limits.at_most(count, limits.PROOF_VARIABLES, "variables")

    def stock(self, t: int, v: int) -> Form:
        return self.parts.stock(t, v)

    def delivered(self, t: int, i: int, group: Group = None) -> Form:
        return self.parts.delivered(t, i, group)

    def routes(self, t: int, group: Group) -> Form:
        return self.visited(t, 0, group)

    def leave_out(self, zero: Array) -> None:
        """No edge is ever known to be 0."""

    def all_active(self) -> Active:
        empty = np.zeros((self.g.n + 1, limits.PROOF_MEMBERS), np.int32)
        return dict.fromkeys(product(self.g.periods, self.g.layers), empty)

    def remembering(self, active: Active, memories: tuple[list[Any], ...]) -> Active:
        changed: dict[tuple[int, int], Array] = {}
        for memory in memories:
            count = limits.at_most(max(len(memory) - 3, 0), limits.PROOF_MEMBERS, "members")
            self.require_kinds(("t", "layer", "i", *"j" * count), memory)
            t, layer, i, *members = memory
            require(len({i, *members}) > count, "a memory has distinct members, and not its owner")
            if (t, layer) not in changed:
                changed[t, layer] = np.array(active[t, layer])
            changed[t, layer][i] = [*members, *[0] * (limits.PROOF_MEMBERS - count)]
        return active | changed

    def walks(self, reduced: Array, active: Active, work: Work, *, rough: bool) -> tuple[int, int]:
        """Half of a visit's reduced cost goes to each of its two edges, so all counts twice here.

        A negative edge counts as often as it can be driven, and then has the length 0.
        """
        size, (u, v), bounds = self.g.n + 1, self.ends, []
        reduced = reduced.astype(safe_type(8 * size * size * int(np.abs(reduced).max())))
        for (t, layer), memories in active.items():
            assert isinstance(memories, np.ndarray)
            visits = reduced[self.first["y", t, layer] :][:size]
            edges = 2 * reduced[self.first["x", t, layer] :][: len(u)] + visits[u] + visits[v]
            lengths = np.zeros((size, size), reduced.dtype)
            lengths[u, v] = lengths[v, u] = np.maximum(edges, 0)
            negative = int((np.minimum(edges, 0) * np.where(u == 0, 2, 1)).sum())
            shift = lengths, self._worths(t, reduced), memories, self.g.loads[layer]
            walks = cheapest_walk(*shift, work, rough=rough)
            bounds.append([-(-(negative + self.g.vehicles[layer] * cost) // 2) for cost in walks])
        return sum(low for low, _ in bounds), sum(high for _, high in bounds)

    def _worths(self, t: int, reduced: Array) -> dict[int, Worths]:
        """Return the parts that are worth something, by customer. Equal ones keep their order."""
        found: dict[int, list[tuple[int, int]]] = {}
        for e, size in self.parts.most[t].items():
            if size and (cost := int(reduced[self.parts.numbers[t, e]])) < 0:
                found.setdefault(self.parts.stretches[e].customer, []).append((-2 * cost, size))
        return {i: sorted(own, key=lambda part: -part[0]) for i, own in found.items()}
