"""One node's bound: rounds of linear programs, pricing and cuts."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Ints
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.masters.ellipsoid import Ellipsoid
from irpbench.solver.masters.simplex import kernels
from irpbench.solver.masters.simplex.diving import dive
from irpbench.solver.masters.simplex.linear import LinearProgram, LinearSnapshot, guessed_basis
from irpbench.solver.masters.simplex.pricing import PricingRound
from irpbench.solver.masters.simplex.relaxation import ColumnPrices, LinearRelaxation
from irpbench.solver.search.branching import Branch, stiffest_form
from irpbench.solver.search.master import Master, Snapshot, typical_cost
from irpbench.solver.search.pricing import Priced, working_gap
from irpbench.solver.search.relaxation import Domain, Moves, Point
from irpbench.solver.search.rows import NO_COLUMNS, Row
from irpbench.solver.search.tuning import Tuning

_WHOLE = 1e-6
_MOST_ROUNDS = 5000
_ATTEMPTS = 4
_ROOT_STALLS = 5
_THOROUGH_DEPTH = 2
_RECENT_SOLUTIONS = 100
_FAVOUR = 0.05  # the share of its reduced cost that counts against a set that was lately in use
_OVERSHOOT = 0.05  # of the gap, by which a program passes the cutoff, to leave room for pricing


class _TailingOff:
    """Says how hard to look for cuts in a node, until they stop paying."""

    def __init__(self, tuning: Tuning, depth: int | None) -> None:
        self._root, self._last, self._stalls = depth == 0, -math.inf, 0
        self._tail = 1.0 if depth is None else tuning.tail if depth else tuning.root_tail
        self._effort = 2 if depth is not None and depth < _THOROUGH_DEPTH else 1

    def effort(self, pricing: PricingRound) -> int:
        """Below the root, cuts wait until pricing is steady. What it undoes is cut again."""
        if steady := pricing.is_steady():
            stalled = abs(pricing.objective - self._last) < self._tail * pricing.gap
            self._stalls, self._last = self._stalls + 1 if stalled else 0, pricing.objective
        wanted = self._stalls < _ROOT_STALLS if self._root else steady and not self._stalls
        return self._effort * wanted


class SimplexMaster(Master):
    _relaxation: LinearRelaxation

    def __init__(self, relaxation: LinearRelaxation, incumbent: Incumbent, clock: Clock) -> None:
        super().__init__(relaxation, incumbent)
        self.program = LinearProgram(relaxation, clock, typical_cost(incumbent.data))
        self._tuning, self.dives = relaxation.tuning, relaxation.dives
        self._integers = np.flatnonzero(relaxation.variables.integer)
        self._optional = np.append(relaxation.variables.optional, True)
        self._permanent_columns = np.flatnonzero(~relaxation.variables.optional)
        self._lately: deque[Ints] = deque([NO_COLUMNS], _RECENT_SOLUTIONS)
        self._ellipsoid = Ellipsoid()

    def root(self) -> Snapshot:
        relaxation = self._relaxation
        keys = np.append(self._permanent_columns, relaxation.first_columns())
        return LinearSnapshot(relaxation.permanent + relaxation.lazy * self._tuning.eager, keys)

    def guess(self, rows: list[Row], priced: Priced, domain: Domain) -> Snapshot:
        found, gap = priced.columns, self._goal.cutoff - priced.bound
        assert isinstance(found, ColumnPrices)
        most = max(self._tuning.pool // (len(found.groups) - 1), 1)
        places = kernels.cheapest(found.costs, found.groups, gap, most)
        optional = found.keys[places] + found.first
        variables = np.append(self._permanent_columns, np.flatnonzero(domain.lower > 0))
        keys, first = np.unique(np.append(optional, variables), return_index=True)
        scaled = (priced.reduced * self._relaxation.variables.scale)[variables]
        reduced = np.append(found.costs[places], scaled)[first]
        used = set(priced.block.rows)
        tight = np.array([row.equation or row in used for row in rows])
        return LinearSnapshot(rows, keys, guessed_basis(tight, reduced, gap / 100))

    def snapshot(self) -> Snapshot:
        return self.program.snapshot()

    def load(self, snapshot: Snapshot, domain: Domain) -> None:
        assert isinstance(snapshot, LinearSnapshot)
        self.program.load(snapshot, domain)

    def add_rows(self, rows: Sequence[Row]) -> None:
        self.program.add_rows(rows)

    def branch(self, point: Point, domain: Domain) -> Branch | None:
        def moves() -> Moves:
            gap = max(working_gap(self._goal.cutoff, point.objective), 1e-100)
            return self.program.unscaled(self._ellipsoid.moves(self.program.vertex(domain), gap))

        return stiffest_form(self._relaxation, point, moves, _WHOLE)

    def dive(self, point: Point, domain: Domain, rng: np.random.Generator) -> Point:
        return dive(self._relaxation, self, self._incumbent, (domain, point), rng)

    def settle(
        self, domain: Domain, depth: int | None, floor: float
    ) -> tuple[Priced | None, Point | None]:
        """A `depth` of None is a step of a dive, which gets a single round of cuts."""
        tailing, failures, self.best = _TailingOff(self._tuning, depth), 0, None
        for turn in range(_MOST_ROUNDS):
            if turn and depth is not None:
                self.between_rounds()
            pricing, point = self._solve(domain, floor, failures)
            if pricing.closes:
                return pricing.priced, None
            cuts: list[Row] = []
            whole = False
            hairline = failures == _ATTEMPTS - 1  # past the cutoff, but by too little to prove
            if point is not None and (point.objective <= self._goal.cutoff or hairline):
                whole = self._is_whole(point)
                effort = 0 if whole else tailing.effort(pricing)
                cuts = self._separate(point, self.program.block, effort) if whole or effort else []
                if not cuts and whole and self._take_plan(point):
                    continue
                if not cuts and not whole and self._has_converged(pricing):
                    return pricing.priced, point
            if cuts or len(pricing.entering):
                self._extend(pricing, point is not None, turn, cuts)
            elif (failures := failures + 1) == _ATTEMPTS or (whole and not self._relaxation.exact):
                self._complete(pricing)
                break
        return self.best, None

    def _solve(
        self, domain: Domain, floor: float, failures: int
    ) -> tuple[PricingRound, Point | None]:
        """After a failure, solve to the end; after two, from the start; after three, precisely."""
        relaxation, program, cutoff = self._relaxation, self.program, self._goal.cutoff
        span = cutoff - floor if math.isfinite(floor) else abs(cutoff)
        beyond = cutoff + _OVERSHOOT * span + 100 * self._goal.finest
        if failures >= 2:
            program.start_afresh()
        self._incumbent.statistics["programs"] += 1
        enough = math.inf if failures or math.isinf(floor) else beyond
        objective, duals, point = program.solve(enough, beyond + 10.0**failures * (beyond - cutoff))
        if point is not None:
            relaxation.watch(point)
            self._lately.append(point.generated + len(relaxation.variables.cost))
        pricing = PricingRound(relaxation, program, domain, objective, duals, failures)
        self._keep_if_best(pricing.priced)
        return pricing, point

    def _keep_if_best(self, priced: Priced) -> None:
        if priced.columns.complete and (self.best is None or priced.bound > self.best.bound):
            self.best = priced

    def _complete(self, pricing: PricingRound) -> None:
        pricing.complete()
        self._keep_if_best(pricing.priced)

    def _has_converged(self, pricing: PricingRound) -> bool:
        """What is steady on the shortlist must be nearly so on all live columns."""
        if not pricing.is_steady():
            return False
        self._complete(pricing)
        return pricing.is_steady(2.0)

    def _is_whole(self, point: Point) -> bool:
        values = np.concatenate([point.values[self._integers], point.shares])
        return bool(np.abs(values - np.rint(values)).max() < _WHOLE)

    def _extend(self, pricing: PricingRound, optimal: bool, turn: int, cuts: list[Row]) -> None:
        program, keys = self.program, pricing.entering
        if optimal:
            if cuts:  # a row that is slack while columns are missing may bind once they are in
                self._age_rows(pricing.priced)
            if turn % 5 == 4:
                self.tidy(pricing.priced, None)
        if len(keys):
            program.add_columns(keys)
        if cuts:
            program.add_rows(cuts)

    def _age_rows(self, priced: Priced) -> None:
        self.program.age = np.where(priced.multipliers.digits != 0, 0.0, self.program.age + 1)

    def tidy(self, priced: Priced, domain: Domain | None) -> None:
        """Take aged rows and dear columns out of the program, which holds an optimal solution.

        Sets that were lately in use are the last to go, since they keep the next duals in place.
        """
        program, gap = self.program, self._goal.cutoff - priced.bound
        optional = self._optional.take(program.keys, mode="clip")
        costs = np.where(optional, program.reduced_costs(), 0.0)
        if domain is not None:
            self._age_rows(priced)
            self._cut_pool.remember(priced.block, priced.multipliers.digits)
        if optional.sum() > self._tuning.pool:
            costs[(costs <= gap) & np.isin(program.keys, np.concatenate(self._lately))] *= _FAVOUR
            gap = min(gap, np.partition(costs[optional], self._tuning.pool)[self._tuning.pool])
        dear = costs > max(gap, 1e-9 * abs(priced.bound))
        program.drop(program.age >= program.block.age_limit, dear)
        if domain is not None:
            program.restrict(domain)
