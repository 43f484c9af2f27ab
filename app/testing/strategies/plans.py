"""Feasible plans. The plan is drawn first, and the problem's limits are then fitted round it."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from hypothesis import assume
from hypothesis import strategies as st

from irpbench.problem import (
    Customer,
    Number,
    Plan,
    Problem,
    Route,
    Supplier,
    Transshipment,
    Variant,
    Visit,
)
from irpbench.testing.scope import Scope
from irpbench.testing.strategies.choices import Choices
from irpbench.testing.strategies.variants import variants
from irpbench.verify import check


@dataclass
class _Served:
    """A customer before its limits are known. `deliveries` are by period and vehicle."""

    demand: tuple[Number, ...]
    minimum: Number
    deliveries: dict[tuple[int, int], Number] = field(default_factory=dict)
    largest_delivery: Number | None = None
    filled: Customer | None = None


@st.composite
def feasible_plans(
    draw: st.DrawFn, /, scope: Scope | None = None, **changes: Any
) -> tuple[Problem, Plan]:
    """Generate a problem with a valid plan, which has a visit and touches many of the limits.

    `scope` says which problems, and other keywords replace its fields.
    """
    c = Choices(draw, Scope.of(scope, changes))
    variant = draw(variants(c.customers, c.scope))
    served = {i: _served(c, variant, i) for i in range(1, c.customers + 1)}
    fleet = _fleet(c, variant, list(served.values()))
    if variant.min_fill and variant.policy != "ou":
        _top_up(c, variant.min_fill, fleet, list(served.values()))
    routes = []
    for driven in sorted({driven for one in served.values() for driven in one.deliveries}):
        stops = draw(st.permutations([i for i in served if driven in served[i].deliveries]))
        routes.append(Route(*driven, tuple(Visit(i, served[i].deliveries[driven]) for i in stops)))
    plan = Plan(tuple(routes), _transshipments(c, variant))
    customers = [one.filled or _fitted(c, one, _gains(c, plan, i)) for i, one in served.items()]
    problem = c.problem(_supplier(c, customers, plan), customers, fleet, variant)
    assume(routes and check(problem, plan).valid)  # some features do not combine by construction
    return problem, plan


def _served(c: Choices, variant: Variant, customer: int) -> _Served:
    one = _Served(c.demand(), c.minimum())
    mean = Fraction(sum(one.demand), c.periods)
    low, high = variant.quantity_consistency or (0, 3)
    least, most = c.up("quantity", low * mean), c.down("quantity", high * mean)
    if variant.quantity_consistency:
        one.largest_delivery = most
    driver = c.whole(1, c.vehicles)
    for t in _visit_periods(c, variant, customer) if least <= most else ():
        count = 0 if variant.driver_consistency else c.pick(1, 1 + variant.split_deliveries)
        for vehicle in sorted({c.whole(1, c.vehicles) for _ in range(count)}) or [driver]:
            usual = min(max(least, c.up("quantity", mean)), most)
            any_amount = c.number("quantity", least, most)
            one.deliveries[t, vehicle] = c.pick(usual, any_amount, any_amount, most, least)
    if variant.policy == "ou":
        _fill(c, one)
    return one


def _visit_periods(c: Choices, variant: Variant, customer: int) -> list[int]:
    """Without a visit spacing, the first customer always has a visit."""
    longest = min(c.pick(1, 2, c.periods), c.periods - (customer == 1))
    least, most = variant.spacing_of(customer) or (0, longest)
    periods = [1 + c.whole(0, min(most, c.periods))]
    while periods[-1] <= c.periods:
        periods.append(periods[-1] + 1 + c.whole(least, min(most, least + c.periods)))
    return periods[:-1]


def _fill(c: Choices, one: _Served) -> None:
    """Give the customer room to last between its visits, and let each visit fill it."""
    days = sorted({t for t, _ in one.deliveries})
    first, *later = (sum(one.demand[a - 1 : b - 1]) for a, b in pairwise([1, *days, c.periods + 1]))
    stock = c.up("stock", one.minimum + first + c.spare("stock"))
    needed = max(stock, c.step("capacity"), *(one.minimum + used for used in later))
    capacity = c.up("capacity", needed + c.spare("capacity"))
    one.filled = Customer(stock, capacity, one.demand, c.holding(), one.minimum)
    for day, room in zip(days, [capacity - stock + first, *later], strict=False):
        *others, last = (driven for driven in one.deliveries if driven[0] == day)
        for driven in others:
            one.deliveries[driven] = min(room, one.deliveries[driven])
            room -= one.deliveries[driven]
        one.deliveries[last] = room


def _loads(served: list[_Served]) -> dict[tuple[int, int], Number]:
    routes = sorted({driven for one in served for driven in one.deliveries})
    return {driven: sum(one.deliveries.get(driven, 0) for one in served) for driven in routes}


def _fleet(c: Choices, variant: Variant, served: list[_Served]) -> list[Number]:
    loads = _loads(served)

    def capacity(vehicle: int | None) -> Number:
        own = [load for (_, k), load in loads.items() if vehicle in (k, None)] or [0]
        size = max(own) + c.spare("fleet")
        if variant.min_fill:  # so that the heaviest or the lightest route is at its limit
            size = max(*own, c.pick(0, c.down("fleet", Fraction(min(own)) / variant.min_fill)))
        return max(c.step("fleet"), c.up("fleet", size))

    if c.maybe(c.scope.unequal_fleets):
        return [capacity(vehicle) for vehicle in range(1, c.vehicles + 1)]
    return [capacity(None)] * c.vehicles


def _top_up(c: Choices, share: Number, fleet: list[Number], served: list[_Served]) -> None:
    """Raise the deliveries of each route until it has its least load."""
    for driven, load in _loads(served).items():
        capacity = fleet[driven[1] - 1]
        lacking = min(capacity, c.up("quantity", share * capacity)) - load
        for one in (one for one in served if driven in one.deliveries):
            most = capacity if one.largest_delivery is None else one.largest_delivery
            more = max(0, min(lacking, most - one.deliveries[driven]))
            one.deliveries[driven] += more
            lacking -= more


def _transshipments(c: Choices, variant: Variant) -> tuple[Transshipment, ...]:
    allowed = variant.transshipment is not None and variant.policy != "ou"
    lanes = {
        (c.whole(1, c.periods), c.whole(0, c.customers), c.whole(1, c.customers))
        for _ in range(c.whole(0, 4 * allowed))
    }
    return tuple(
        Transshipment(t, i, j, c.number("quantity", 1, max(1, *c.demand())))
        for t, i, j in sorted(lanes)
        if i != j
    )


def _gains(c: Choices, plan: Plan, vertex: int) -> list[Number]:
    """What a vertex gains by transshipment in each period, net."""
    gains: list[Number] = [0] * c.periods
    for w in plan.transshipments:
        gains[w.period - 1] += ((w.destination == vertex) - (w.origin == vertex)) * w.quantity
    return gains


def _fitted(c: Choices, one: _Served, gains: list[Number]) -> Customer:
    level: Number = 0
    peaks, ends = [level], []
    for t, (gain, used) in enumerate(zip(gains, one.demand, strict=True), 1):
        peaks.append(level + sum(q for (day, _), q in one.deliveries.items() if day == t))
        ends.append(level := peaks[-1] + gain - used)
    stock = c.up("stock", max(0, one.minimum - min(ends)) + c.spare("stock"))
    needed = max(stock + max(*peaks, *ends), one.minimum + max(one.demand), c.step("capacity"))
    capacity = c.up("capacity", needed + c.spare("capacity"))
    return Customer(stock, capacity, one.demand, c.holding(), one.minimum)


def _supplier(c: Choices, customers: list[Customer], plan: Plan) -> Supplier:
    production = c.production(customers)
    changes = [made + gain for made, gain in zip(production, _gains(c, plan, 0), strict=True)]
    for route in plan.routes:
        changes[route.period - 1] -= sum(visit.quantity for visit in route.visits)
    levels = list(accumulate(changes))
    stock = c.up("stock", max(0, -min(levels)) + c.spare("stock"))
    storage = None
    if c.scope.supplier_capacity and c.pick(False, True):
        storage = c.up("storage", stock + max(levels) + c.spare("storage"))
    return Supplier(stock, production, c.supplier_holding(customers), storage)
