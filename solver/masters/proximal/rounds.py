"""One round of a node: the proximal program is solved, and its duals are priced.

It is a bundle method. The centre moves to duals whose bound is better, and otherwise the pool only
gains their columns.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Floats
from irpbench.solver.masters.proximal.program import ProximalProgram, ProximalSolution
from irpbench.solver.masters.proximal.progress import Steps
from irpbench.solver.masters.proximal.relaxation import NewColumns, ProximalRelaxation
from irpbench.solver.search.pricing import WIDEST_GAP, Priced, price, rounded_duals
from irpbench.solver.search.relaxation import Domain

_GRAINS = 100_000  # into which the gap is cut, to round the multipliers
_TOLERANCE = 1e-4  # the share of the gap by which a column of the pool may stay negative
_SINGLE = 0.03  # the share of the gap that the rounding errors of single precision may take


class Round(NamedTuple):
    """`left` is by how much the solution's objective lies above the centre's bound."""

    solution: ProximalSolution
    priced: Priced
    left: float


class Rounds:
    """`trip` is the cost of a typical route."""

    def __init__(
        self, relaxation: ProximalRelaxation, trip: float, clock: Clock, statistics: Counter[str]
    ) -> None:
        self._relaxation, self._clock, self._statistics = relaxation, clock, statistics
        self._goal, self._tuning = relaxation.goal, relaxation.tuning
        self.program, self.trip = ProximalProgram(relaxation.variables), trip
        self._error = 0.0  # of the last pricing in single precision

    def gap(self, bound: float) -> float:
        """Return the distance to the cutoff, or a share of the bound while plans are poor."""
        widest = WIDEST_GAP * max(abs(bound), self.trip)
        return max(min(self._goal.cutoff - bound, widest), self._goal.finest / 10, 1e-100)

    def next(self, domain: Domain, steps: Steps) -> Round:
        program, gap = self.program, self.gap(steps.level)
        solution = self._solve(domain, steps, gap)
        held = len(program.columns)
        priced = self.price(solution.duals, domain, gap)
        assert isinstance(priced.columns, NewColumns)
        reachable = solution.objective - priced.columns.error - self._goal.loss
        lowered, fruitful = solution._replace(objective=reachable), len(program.columns) > held
        if steps.record(lowered, priced.bound, _TOLERANCE * gap, fruitful=fruitful):
            program.centre = solution.duals
        return Round(solution, priced, reachable - steps.level)

    def price(self, duals: Floats, domain: Domain, gap: float) -> Priced:
        """Price duals exactly, and add their columns to the pool."""
        block, double = self.program.block, self._error > _SINGLE * gap
        multipliers = rounded_duals(block, duals / block.norms, self._goal.scale, gap / _GRAINS)
        priced = price(self._relaxation, block, multipliers, domain, double)
        assert isinstance(priced.columns, NewColumns)
        self._error = self._error if double else priced.columns.error
        self._statistics["programs"] += 1
        self.program.add_columns(priced.columns.columns)
        return priced

    def precise(self, priced: Priced, domain: Domain) -> Priced:
        """Price again in double precision, if the allowance for rounding lowers the bound much."""
        assert isinstance(priced.columns, NewColumns)
        if priced.columns.error < self._tuning.converged / 2 * self.gap(priced.bound):
            return priced
        return price(self._relaxation, priced.block, priced.multipliers, domain, True)

    def _solve(self, domain: Domain, steps: Steps, gap: float) -> ProximalSolution:
        """Solve the program, with more columns from cheap pricing for as long as they matter."""
        program, tuning, noise = self.program, self._tuning, _TOLERANCE * gap
        solution, missing = program.solve(steps.size, noise), math.inf
        for _ in range(tuning.cheap_rounds):
            self._age_columns(solution, gap)
            hoped = solution.objective - steps.level
            if missing < max(tuning.cheap_enough * hoped, tuning.cheap_least * gap):
                break
            self._clock.require()
            reduced, used = program.reduced_costs(solution.duals), program.used()
            columns, bound = self._relaxation.improve(reduced, domain.live, used, 10 * noise)
            if not program.add_columns(columns):
                break
            solution, missing = program.solve(steps.size, noise), -bound
        return solution

    def _age_columns(self, solution: ProximalSolution, gap: float) -> None:
        program = self.program
        young = (program.shares > 0) | (solution.reduced < self._tuning.young * gap)
        program.column_age = np.where(young, 0.0, program.column_age + 1)
        kept = program.column_age <= self._tuning.column_age_limit
        if kept.sum() < 0.8 * len(kept):
            program.keep_columns(kept)
