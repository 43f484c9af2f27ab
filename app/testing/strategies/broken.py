"""Plans that break exactly one rule, by the least amount: one small change to a feasible case."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from hypothesis import reject
from hypothesis import strategies as st

from irpbench.problem import InputError, Number, Plan, Problem, Route, Transshipment, Visit
from irpbench.testing.case import Case, Key, numbers_of, with_numbers
from irpbench.testing.rules import FEATURE_OF, barely_broken, rules_in, unit_of
from irpbench.testing.scope import Scope
from irpbench.testing.strategies.plans import feasible_plans
from irpbench.testing.strategies.variants import SETTINGS
from irpbench.verify import route_load, trace

_PLANS_TRIED = 4

_Change = Callable[[Problem, Plan], Iterator[dict[Key, Number] | Plan]]
"""Each way to change some numbers, or the plan, that may break a certain rule."""


@st.composite
def broken_plans(
    draw: st.DrawFn,
    /,
    scope: Scope | None = None,
    rules: Collection[str] | None = None,
    **changes: Any,
) -> tuple[Problem, Plan, str]:
    """Generate a problem, a plan, and the one rule that it breaks, by at most one unit or visit.

    The rule has the name that `check` gives it, and is one of `rules` if those are given. `scope`
    says which problems, and other keywords replace its fields.
    """
    scope = Scope.of(scope, changes)
    allowed = [rule for rule in rules_in(scope, rules) if rule in _CHANGES]
    if not allowed:
        raise InputError("none of these rules can be broken by a plan in this scope")
    weighted = [rule for rule in allowed for _ in range(1 + 2 * (rule in _HAVE_MANY_PLACES))]
    wanted = draw(st.sampled_from(weighted))
    if (feature := FEATURE_OF.get(wanted, "")) in scope.features:
        variant = replace(scope.variant, **{feature: draw(SETTINGS[feature])})
        scope = replace(scope, variant=variant)
    for _ in range(_PLANS_TRIED):
        problem, plan = draw(feasible_plans(scope))
        changed = list(_CHANGES[wanted](problem, plan))
        first = draw(st.integers(0, max(0, len(changed) - 1)))
        for change in changed[first:] + changed[:first]:
            with suppress(InputError):
                new = _changed(Case(problem, plan), change)
                if new.plan and barely_broken(new) == wanted and scope.holds(new.problem):
                    return new.problem, new.plan, wanted
    reject()


def _changed(case: Case, change: dict[Key, Number] | Plan) -> Case:
    return replace(case, plan=change) if isinstance(change, Plan) else with_numbers(case, change)


def _nudged(problem: Problem, plan: Plan) -> Iterator[dict[Key, Number]]:
    """One quantity more or less."""
    case = Case(problem, plan)
    unit = unit_of(case)
    for key, value in numbers_of(case).items():
        if key[0] in ("quantity", "sent"):
            yield from ({key: value + unit}, {key: value - unit})


def _smaller_vehicles(problem: Problem, plan: Plan) -> Iterator[dict[Key, Number]]:
    unit, fleet = unit_of(Case(problem, plan)), problem.instance.capacities
    for route in plan.routes:
        alike = [k for k, size in enumerate(fleet) if size == fleet[route.vehicle - 1]]
        yield {("fleet", 0, k): route_load(route) - unit for k in alike}


def _smaller_stores(problem: Problem, plan: Plan) -> Iterator[dict[Key, Number]]:
    unit, ledger = unit_of(Case(problem, plan)), trace(problem.instance, plan)
    periods = range(1, problem.instance.periods + 1)
    for i in range(problem.instance.vertices):
        levels = [ledger.stock[t][i] for t in periods]
        levels += [ledger.after_delivery(t, i) for t in periods if i]
        yield {("capacity", i, 0): max(levels) - unit}


def _lower_stocks(problem: Problem, plan: Plan) -> Iterator[dict[Key, Number]]:
    unit, ledger = unit_of(Case(problem, plan)), trace(problem.instance, plan)
    minima = [0, *(customer.minimum_stock for customer in problem.instance.customers)]
    for i, (first, *later) in enumerate(zip(*ledger.stock, strict=True)):
        yield {("stock", i, 0): first - (min(later) - minima[i]) - unit}


def _or_nudged(change: _Change) -> _Change:
    return lambda problem, plan: iter([*change(problem, plan), *_nudged(problem, plan)])


def _with_stop(plan: Plan, period: int, vehicle: int, visit: Visit) -> Plan:
    """The plan with one more stop, at the end of a route or on a new one."""
    routes = {(route.period, route.vehicle): route.visits for route in plan.routes}
    routes[period, vehicle] = (*routes.get((period, vehicle), ()), visit)
    return replace(plan, routes=tuple(Route(*key, routes[key]) for key in sorted(routes)))


def _without_stop(plan: Plan, route: Route, visit: Visit) -> Plan:
    rest = replace(route, visits=tuple(other for other in route.visits if other is not visit))
    routes = (rest if other is route else other for other in plan.routes)
    return replace(plan, routes=tuple(other for other in routes if other.visits))


def _stops(plan: Plan) -> list[tuple[Route, Visit]]:
    return [(route, visit) for route in plan.routes for visit in route.visits]


def _extra_stop(quantity: int) -> _Change:
    """A stop anywhere, also in a period or at a customer that does not exist."""

    def change(problem: Problem, plan: Plan) -> Iterator[Plan]:
        instance = problem.instance
        places = instance.periods + 1, instance.vehicles, instance.vertices
        for t, k, i in product(*(range(1, last + 1) for last in places)):
            yield _with_stop(plan, t, k, Visit(i, quantity))

    return change


def _shared_delivery(problem: Problem, plan: Plan) -> Iterator[Plan]:
    """A second stop brings a part of a delivery, which is one unit if there is so much."""
    for (route, visit), k in product(_stops(plan), range(1, problem.instance.vehicles + 1)):
        part, rest = min(1, visit.quantity), _without_stop(plan, route, visit)
        rest = _with_stop(rest, route.period, k, replace(visit, quantity=part))
        most = replace(visit, quantity=visit.quantity - part)
        yield _with_stop(rest, route.period, route.vehicle, most)


def _other_vehicle(problem: Problem, plan: Plan) -> Iterator[Plan]:
    """A stop moves to another vehicle, also to one more than there are."""
    for (route, visit), k in product(_stops(plan), range(1, problem.instance.vehicles + 2)):
        yield _with_stop(_without_stop(plan, route, visit), route.period, k, visit)


def _other_days(problem: Problem, plan: Plan) -> Iterator[dict[Key, Number] | Plan]:
    dropped = [_without_stop(plan, route, visit) for route, visit in _stops(plan)]
    yield from dropped * problem.instance.periods  # as often as a stop is added
    yield from _extra_stop(0)(problem, plan)


def _sent_anyway(problem: Problem, plan: Plan) -> Iterator[Plan]:
    instance = problem.instance
    vertices = range(instance.vertices)
    for t, i, j in product(range(1, instance.periods + 1), vertices, vertices[1:]):
        yield replace(plan, transshipments=(*plan.transshipments, Transshipment(t, i, j, 1)))


_CHANGES: dict[str, _Change] = {
    "overload": _or_nudged(_smaller_vehicles),
    "overfill": _or_nudged(_smaller_stores),
    "stock-out": _or_nudged(_lower_stocks),
    "negative-quantity": _extra_stop(-1),
    "second-visit": _shared_delivery,
    "too-many-routes": _other_vehicle,
    "unknown-customer": _extra_stop(0),
    "unknown-period": _extra_stop(0),
    "transshipment": _sent_anyway,
    "order-up-to": _nudged,
    "quantity-consistency": _nudged,
    "min-fill": _nudged,
    "driver-consistency": _other_vehicle,
    "visit-spacing": _other_days,
}
_HAVE_MANY_PLACES = ("overload", "overfill", "stock-out")
