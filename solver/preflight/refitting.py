"""A plan's routes under other capacities."""

from irpbench.problem import Plan, Problem
from irpbench.solver.plans.completion import complete, lanes_of, routes_of
from irpbench.solver.preflight.working import WorkingProblem


def refitted(problem: Problem, plan: Plan) -> Plan | None:
    """The same routes with their best quantities for this problem, or None if they have none.

    The plan must be one for the same customers, periods and number of vehicles.
    """
    working = WorkingProblem.of(problem)
    solution = complete(working.data, routes_of(plan), lanes_of(plan))
    return None if solution is None else working.restored(solution.plan)
