"""A plan's routes under other capacities."""

from irpbench.problem import Plan, Problem
from irpbench.solver.data import Data
from irpbench.solver.plans.completion import complete, lanes_of, routes_of
from irpbench.solver.preflight.units import scaled_plan, scaled_problem, suitable_factor


def refitted(problem: Problem, plan: Plan) -> Plan | None:
    """The same routes with their best quantities for this problem, or None if they have none.

    The plan must be one for the same customers, periods and number of vehicles.
    """
    factor = suitable_factor(problem)
    solution = complete(Data.of(scaled_problem(problem, factor)), routes_of(plan), lanes_of(plan))
    return None if solution is None else scaled_plan(solution.plan, 1 / factor)
