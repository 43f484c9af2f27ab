"""The problem as the solver works on it: with tight limits, and in a suitable unit of goods."""

from dataclasses import dataclass, replace
from fractions import Fraction

from irpbench.problem import Number, Plan, Problem
from irpbench.solver.data import Data
from irpbench.solver.preflight.tightening import idle_cost, tightened
from irpbench.solver.preflight.units import scaled_plan, scaled_problem, suitable_factor


@dataclass(frozen=True, eq=False)
class WorkingProblem:
    """A plan of `data` costs `idle` less than it does in `original`, but for the initial stock."""

    original: Problem
    data: Data
    factor: Fraction
    tight: bool
    idle: Number

    @staticmethod
    def of(problem: Problem) -> "WorkingProblem":
        tight, factor = tightened(problem), suitable_factor(problem)
        idle, data = idle_cost(problem, tight), Data.of(scaled_problem(tight, factor))
        unseen = idle
        if problem.convention.initial_stock == "included":
            unseen += problem.initial_holding - tight.initial_holding
        data = replace(data, constant=float(unseen))
        return WorkingProblem(problem, data, factor, tight is not problem, idle)

    def restored(self, plan: Plan) -> Plan:
        return scaled_plan(plan, 1 / self.factor)
