"""The walk of the tree. It supposes a plan cheaper than the claim, and finds no place for it.

If there is such a plan, then an optimal one moves whole units and has an objective of at most
`limit` (see `Goods`). Take any multipliers π for rows that hold in a node, with π ≥ 0 unless the
row is an equation. Then objective − Σ π·row is at most the objective, and its least value within
the variables' bounds, L, is found term by term (Neumaier and Shcherbina, 2004). If L > limit, the
plan is not in this node. If not, it keeps each variable, and each route, within what limit − L can
pay for, and it lies in one of the node's children.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate
from math import ceil, floor
from operator import mul
from typing import Any

import numpy as np

from irpbench.problem import InputError, Number, Violation, limits
from irpbench.problem.formats.proof_file import FIRST_NODE_LINE, Node, proof_nodes
from irpbench.problem.formats.text import located
from irpbench.problem.numbers import exact, rounded, spell
from irpbench.problem.proof import Proof
from irpbench.verify.proofs.definitions import Definitions
from irpbench.verify.proofs.forms import Array, Constraint, Shift, safe_type
from irpbench.verify.proofs.model import Active
from irpbench.verify.proofs.scan import Scan
from irpbench.verify.proofs.work import LONG, Work


@dataclass(frozen=True, slots=True)
class _Region:
    """Where the plan may be, given a node: bounds, active sets by shift, and the rows in force.

    The node has the first `rows` rows of its path and then `branch`. `held` counts their bytes.
    """

    lower: Array
    upper: Array
    active: Active
    rows: int = 0
    branch: Constraint | None = None
    held: int = 0


class Walk:
    def __init__(
        self, definitions: Definitions, proof: Proof, claim: Number, offset: Number, work: Work
    ) -> None:
        self._definitions, model = definitions, definitions.model
        self._model, self._proof, self._claim, self._offset = model, proof, claim, offset
        self._limit = floor(proof.scale * model.g.grid * (ceil(claim / model.g.grid) - 1))
        self._rows: list[Constraint] = []
        self._work = work

    def first_fault(self) -> Violation | None:
        """Visit the nodes in preorder. None stands for a region that an ancestor has closed."""
        whole = _Region(self._model.lower, self._model.upper, self._model.all_active())
        waiting: list[_Region | None] = [whole if self._claim > 0 else None]  # no cost is below 0
        fault = None
        for number, (_, node) in enumerate(proof_nodes(self._proof), 1):
            self._work.report("nodes", number - 1, self._proof.nodes)
            region, children = waiting.pop(), None
            if region is not None and fault is None:  # after a fault, look only for damage
                with located(self._proof.file, FIRST_NODE_LINE + number - 1):
                    fault, children = self._visit(node, region, number, len(waiting))
            waiting += children[::-1] if children else [None] * node.children
        return fault

    def _visit(
        self, node: Node, region: _Region, number: int, pending: int
    ) -> tuple[Violation | None, list[_Region] | None]:
        held = self._define_rows(node, region)
        if node.use and sum(node.use) >= len(self._rows):
            raise InputError(
                f"row {sum(node.use)} is used, but the node has {len(self._rows)} rows"
            )
        rows = [self._rows[index] for index in accumulate(node.use)]
        multipliers = [node.step * by for by in node.by]
        place = f"node {number} (line {FIRST_NODE_LINE + number - 1})"
        if any(by < 0 and not row.equation for by, row in zip(node.by, rows, strict=True)):
            return Violation("multiplier", f"{place} has a negative multiplier for a row ≥ 0"), None
        region = replace(region, active=self._model.remembering(region.active, node.memories))
        bound, reduced, scans = self._bound(rows, multipliers, region, held)
        if bound > self._limit or not node.children:  # or else the node is open in any case
            bound += self._walks(reduced, region, self._limit - bound, bool(node.children))
        if bound > self._limit:
            return None, None
        if not node.children:
            return self._shortfall(place, bound), None
        narrowed = self._narrowed(region, reduced, scans, self._limit - bound, held)
        if not pending:  # all that is left lies below this node
            self._model.leave_out(narrowed.upper == 0)
        return None, [narrowed] if node.branch is None else self._split(narrowed, node.branch)

    def _define_rows(self, node: Node, region: _Region) -> int:
        del self._rows[region.rows :]
        changed = min(len(node.memories), len(region.active))  # shifts, each with an array
        held = region.held + changed * 4 * limits.PROOF_MEMBERS * (self._model.g.n + 1)
        if region.branch is not None:
            self._rows.append(region.branch)
        for definition in node.rows:
            self._rows.append(self._paid_for(self._definitions.row(definition)))
            held = _within_memory(held + self._rows[-1].bytes)
        return held

    def _paid_for(self, row: Constraint) -> Constraint:
        self._work.spend(10_000 + len(self._model.cost) + 10 * row.bytes)
        return row

    def _bound(
        self, rows: list[Constraint], multipliers: list[int], region: _Region, held: int
    ) -> tuple[int, Array, dict[Shift, Scan]]:
        """L without the walks, and the reduced costs of the variables and of the sets."""
        model, sizes = self._model, [row.size + 1 for row in rows]
        kind = safe_type(model.dearest + sum(map(mul, sizes, [abs(m) + 1 for m in multipliers])))
        copies = 3 if kind is np.int64 else 12  # of a row, for each time that it is used
        used = sum([row.bytes for row in rows])
        _within_memory(held + copies * used)
        self._work.spend(50_000 + (used + 20 * len(model.cost)) * (1 if kind is np.int64 else LONG))
        reduced = model.cost.astype(kind)
        if rows:
            variables = [row.variables for row in rows]
            factors = np.array(multipliers, kind).repeat(list(map(len, variables)))
            products = factors * np.concatenate([row.coefficients for row in rows])
            np.subtract.at(reduced, np.concatenate(variables), products)
        cheapest = np.where(reduced > 0, region.lower, region.upper)
        counted = np.flatnonzero((cheapest != 0) & (reduced != 0))
        bound = model.constant - sum(map(mul, multipliers, [row.constant for row in rows]))
        bound += sum(map(mul, reduced[counted].tolist(), cheapest[counted].tolist()))
        scans = model.scans(rows, multipliers, region.active, self._work)
        return bound + sum(scan.least_total() for scan in scans.values()), reduced, scans

    def _walks(self, reduced: Array, region: _Region, needed: int, inner: bool) -> int:
        """At most what the walks add to L, and exactly that where the difference could matter."""
        low, high = self._model.walks(reduced, region.active, self._work, rough=True)
        if low == high or low > needed or (inner and high <= needed):
            return low
        return self._model.walks(reduced, region.active, self._work, rough=False)[0]

    def _narrowed(
        self, region: _Region, reduced: Array, scans: dict[Shift, Scan], gap: int, held: int
    ) -> _Region:
        """Moving a variable off its cheapest bound, or driving a set, adds its reduced cost."""
        kind = np.result_type(reduced, region.upper, safe_type(gap))
        free = np.flatnonzero((region.lower < region.upper) & (reduced != 0))
        costs, low, high = (a[free].astype(kind) for a in (reduced, region.lower, region.upper))
        steps = np.minimum(gap // np.abs(costs), high - low)
        lower, upper = region.lower.copy(), region.upper.copy()
        lower[free] = np.where(costs < 0, high - steps, low)
        upper[free] = np.where(costs > 0, low + steps, high)
        held = _within_memory(held + lower.nbytes + upper.nbytes)
        active = dict(region.active)
        for shift, scan in scans.items():
            active[shift], size = scan.narrowed(gap, limits.PROOF_MEMORY * 3 // 4 - held)
            held = _within_memory(held + size)
        return _Region(lower, upper, active, len(self._rows), None, held)

    def _split(self, region: _Region, branch: list[Any]) -> list[_Region]:
        """An even form is at most 2k, or at least 2k + 2."""
        if not branch or type(k := branch[0]) is not int or not 0 <= k <= 10**9:
            raise InputError("a branch begins with a whole number from 0 to 1,000,000,000")
        form = self._definitions.branch(branch[1:])
        active = region.active if k else self._model.sets_at_zero(branch[1:], region.active)
        at_most, at_least = (
            self._paid_for(Constraint(f)) for f in (2 * k - form, form - 2 * k - 2)
        )
        region = replace(region, held=_within_memory(region.held + 2 * at_most.bytes))
        return [replace(region, active=active, branch=at_most), replace(region, branch=at_least)]

    def _shortfall(self, place: str, bound: int) -> Violation:
        grid = self._model.g.grid
        shown = grid * ceil(Fraction(bound, self._proof.scale) / grid)
        size = exact(self._claim - shown)
        lack = spell(size, 2) if size * 10**6 % 1 == 0 else f"about {rounded(size, 6)}"
        goal = "infeasibility" if self._proof.bound is None else "the claim"
        message = f"{place} shows only {rounded(shown + self._offset)}, {lack} short of {goal}"
        return Violation("shortfall", message, size=size)


def _within_memory(held: int) -> int:
    return limits.at_most(held, limits.PROOF_MEMORY, "bytes of rows, bounds and sets on one path")
