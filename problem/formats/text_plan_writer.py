"""Writing a plan as a solution file of the DIMACS challenge."""

from irpbench.problem.check import Cost
from irpbench.problem.errors import InputError
from irpbench.problem.formats.text_plan import UNKNOWN
from irpbench.problem.grouping import grouped
from irpbench.problem.instance import Instance
from irpbench.problem.numbers import exact, rounded, spell
from irpbench.problem.plan import Plan, Route


def plan_to_dimacs(
    instance: Instance, plan: Plan, cost: Cost, processor: str = UNKNOWN, seconds: float = 0.0
) -> str:
    """Write a plan with the `cost` that the checker gave it, in the challenge's accounting."""
    if plan.transshipments:
        raise InputError("DIMACS text cannot hold transshipments; write a .json certificate")
    tours = grouped((r for r in plan.routes if r.visits), lambda r: (r.period, r.vehicle))
    rows = []
    for period in range(1, instance.periods + 1):
        rows.append(f"Day {period}")
        for vehicle in range(1, instance.vehicles + 1):
            rows += map(_route_line, tours.pop((period, vehicle), [Route(period, vehicle, ())]))
    if tours:
        period, vehicle = min(tours)
        raise InputError(f"the instance has no vehicle {vehicle} in period {period}")
    holding = cost.customer_holding, cost.supplier_holding
    rows += [spell(cost.travel), *map(rounded, (*holding, cost.total("excluded")))]
    time = spell(exact(round(float(seconds), 6)), 2)
    return "\n".join((*rows, " ".join(processor.split()) or UNKNOWN, time, ""))


def _route_line(route: Route) -> str:
    stops = "".join(f"{visit.customer} ( {spell(visit.quantity)} ) - " for visit in route.visits)
    return f"Route {route.vehicle}: 0 - {stops}0"
