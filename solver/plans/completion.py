"""From routes to a plan. For fixed routes, every variant's best quantities are a network flow."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from irpbench.problem import Number, Plan, Route, Transshipment, Visit
from irpbench.solver.data import Data, Lanes, Routes
from irpbench.solver.plans.circulation import Circulation
from irpbench.solver.plans.lanes import LaneArcs

_WORLD = "world"  # the node that production comes from and demand goes to


@dataclass(frozen=True)
class Solution:
    """An exactly feasible plan, with the solver's objective: no holding cost for period 0."""

    routes: Routes
    plan: Plan
    objective: float
    travel: float


def routes_of(plan: Plan) -> Routes:
    """Drop a plan's quantities."""
    return {
        (route.period - 1, route.vehicle - 1): tuple(visit.customer for visit in route.visits)
        for route in plan.routes
        if route.visits
    }


def lanes_of(plan: Plan) -> Lanes:
    return {(sent.origin, sent.destination) for sent in plan.transshipments}


def tour_cost(data: Data, tour: tuple[int, ...]) -> float:
    return float(data.travel[(0, *tour), (*tour, 0)].sum())


def complete(data: Data, routes: Routes, lanes: Lanes = ()) -> Solution | None:
    """Give routes their cheapest quantities, or return None if they admit no feasible plan.

    Any lane may be used. Naming the likely `lanes` only saves time.
    """
    visits: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for (period, vehicle), tour in sorted(routes.items()):
        for customer in tour:
            visits[customer].append((period, vehicle))
    if not all(_allowed(data, i, visits[i]) for i in range(1, data.vertices)):
        return None
    network = Circulation()
    everything = _add_stocks(network, data, routes)
    deliveries = _add_routes(network, data, routes)
    if data.problem.variant.transshipment is None:
        sent, flows = {}, network.solve()
    else:
        opened = LaneArcs(network, data, everything + 1, lanes)
        sent, flows = opened.arcs, network.solve(opened.add_paying)
    if flows is None:
        return None
    plan = Plan(
        tuple(
            Route(t + 1, k + 1, tuple(Visit(i, flows[deliveries[t, k, i]]) for i in tour))
            for (t, k), tour in sorted(routes.items())
        ),
        tuple(
            Transshipment(t + 1, i, j, flows[a])
            for (t, i, j), a in sorted(sent.items())
            if flows[a]
        ),
    )
    travel = sum(tour_cost(data, tour) for tour in routes.values())
    extra_drivers = sum(len({k for _, k in stops}) - 1 for stops in visits.values() if stops)
    penalty = float(data.problem.variant.driver_penalty or 0) * extra_drivers
    goods = float(np.array(flows, dtype=float) @ network.costs)
    return Solution(routes, plan, travel + penalty + goods, travel)


def _allowed(data: Data, customer: int, stops: list[tuple[int, int]]) -> bool:
    """Whether one customer's (period, vehicle) pairs obey the rules that no quantity enters."""
    variant = data.problem.variant
    periods = sorted({period for period, _ in stops})
    if len(stops) > len(set(stops) if variant.split_deliveries else periods):
        return False
    if variant.driver_consistency and len({vehicle for _, vehicle in stops}) > 1:
        return False
    least, most = variant.spacing_of(customer) or (0, data.periods)
    return all(b - a > least for a, b in pairwise(periods)) and all(
        b - a <= most + 1 for a, b in pairwise([-1, *periods, data.periods])
    )


def _add_stocks(network: Circulation, data: Data, routes: Routes) -> Number:
    """Carry stock from period to period. Returns all the goods there are, as a bound on any arc."""
    instance = data.problem.instance
    supplier, periods = instance.supplier, instance.periods
    everything = supplier.initial_stock + sum(supplier.production)
    everything += sum(c.initial_stock for c in instance.customers)
    most = everything if supplier.capacity is None else min(everything, supplier.capacity)
    network.add(_WORLD, (0, 0), supplier.initial_stock, supplier.initial_stock)
    for t, produced in enumerate(supplier.production):
        network.add(_WORLD, (0, t), produced, produced)
        network.add((0, t), (0, t + 1) if t + 1 < periods else _WORLD, 0, most, data.holding[0])
    visited = {(i, t) for (t, _), tour in routes.items() for i in tour}
    filled = data.problem.variant.policy == "ou"
    for i, c in enumerate(instance.customers, 1):
        entries = [(i, t, "dock") if (i, t) in visited else (i, t) for t in range(periods)]
        network.add(_WORLD, entries[0], c.initial_stock, c.initial_stock)
        for t, following in enumerate([*entries[1:], _WORLD]):
            if (i, t) in visited:
                network.add(entries[t], (i, t), c.capacity if filled else 0, c.capacity)
            network.add((i, t), _WORLD, c.demand[t], c.demand[t])
            network.add((i, t), following, c.minimum_stock, c.capacity, data.holding[i])
    return everything


def _add_routes(
    network: Circulation, data: Data, routes: Routes
) -> dict[tuple[int, int, int], int]:
    instance, variant = data.problem.instance, data.problem.variant
    arcs = {}
    for (t, k), tour in routes.items():
        capacity = instance.capacities[k]
        network.add((0, t), ("route", t, k), (variant.min_fill or 0) * capacity, capacity)
        for i in tour:
            least: Number = 0
            most = capacity
            if variant.quantity_consistency is not None:
                mean = Fraction(sum(instance.customers[i - 1].demand), instance.periods)
                least, most = (factor * mean for factor in variant.quantity_consistency)
            arcs[t, k, i] = network.add(("route", t, k), (i, t, "dock"), least, most)
    return arcs
