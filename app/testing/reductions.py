"""The smaller cases that one step of shrinking can make of a case."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import ceil
from typing import Any

from irpbench.problem import InputError, Number, Plan, Problem, Variant
from irpbench.problem.grouping import grouped
from irpbench.problem.numbers import exact
from irpbench.testing.case import Case, Key, numbers_of, with_numbers
from irpbench.testing.rules import PRICES, unit_of
from irpbench.testing.scope import features_on
from irpbench.verify import trace

Reduction = Callable[[Case], Iterator[Case]]
"""Gives smaller cases, the smallest first."""

_MOST_GROUPS_TO_PAIR = 16


def size_of(case: Case) -> tuple[Number, ...]:
    """Orders cases: by customers, periods, vehicles, features, how many numbers, and their sum."""
    instance, numbers = case.problem.instance, numbers_of(case).values()
    sizes = len(instance.customers), instance.periods, instance.vehicles
    features = len(features_on(case.problem.variant))
    return *sizes, features, len(numbers), sum(max(number, -number) for number in numbers)


def with_fewer_parts(case: Case, plans: Iterable[Plan]) -> Iterator[Case]:
    """The case without a customer, a period, a vehicle, a feature or a stop.

    Where the first period goes, one of the `plans` gives the stocks to start from.
    """
    problem, instance = case.problem, case.problem.instance
    makers = [partial(_without_customer, case, i) for i in range(instance.vertices - 1, 0, -1)]
    makers += [partial(_without_period, case, t) for t in (instance.periods, 1)]
    makers += [partial(_from_second_period, case, plan) for plan in plans]
    makers += [partial(_without_vehicle, case, k) for k in range(instance.vehicles, 0, -1)]
    yield from _made(makers)
    for name in features_on(problem.variant):
        yield _with_variant(case, **{name: getattr(Variant(), name)})
    if instance.supplier.capacity is not None:
        supplier = replace(instance.supplier, capacity=None)
        yield case.with_instance(replace(instance, supplier=supplier))
    if (plan := case.plan) is not None:
        for r, route in enumerate(plan.routes):
            for stop in range(len(route.visits)):
                shorter = replace(route, visits=_without(route.visits, stop))
                routes = *plan.routes[:r], *[shorter] * bool(shorter.visits), *plan.routes[r + 1 :]
                yield replace(case, plan=replace(plan, routes=routes))
        for w in range(len(plan.transshipments)):
            yield replace(case, plan=replace(plan, transshipments=_without(plan.transshipments, w)))


def number_reductions(case: Case) -> list[Reduction]:
    """Ways to lower the numbers of cases of this shape: all at once, alone, and then in pairs."""
    keys = list(numbers_of(case))
    series = grouped(keys, lambda key: key[:2])
    amounts = [group for (kind, _), group in series.items() if kind not in PRICES]
    alike = [[key for key in keys if key[0] == kind] for kind in PRICES]
    scaled = [[key for group in amounts for key in group], [*alike[1], *alike[2], *alike[3]]]
    singles = [[key] for group in series.values() if len(group) > 1 for key in group]
    groups = [*filter(None, alike), *series.values(), *singles]
    if len(amounts) <= _MOST_GROUPS_TO_PAIR:
        groups += [first + second for first, second in combinations(amounts, 2)]
    return [
        *(partial(_scaled, group) for group in (*scaled, scaled[0] + scaled[1])),
        *(partial(_lowered, group) for group in groups),
    ]


def _made(makers: Iterable[Callable[[], Case]]) -> Iterator[Case]:
    for make in makers:
        with suppress(InputError):  # it would be no instance
            yield make()


def _scaled(keys: list[Key], case: Case) -> Iterator[Case]:
    old = numbers_of(case)
    changes: list[dict[Key, Number]] = [
        {key: rounding(Fraction(old[key], factor)) for key in keys}
        for factor in (30, 10, 3, 2, 1)
        for rounding in (ceil, round)
    ]
    return _made(partial(with_numbers, case, change) for change in changes)


def _lowered(keys: list[Key], case: Case) -> Iterator[Case]:
    """All by the same amount: until the least is 0 or one step, or by ever smaller parts of it."""
    old = numbers_of(case)
    step = Fraction(1, 100) if keys[0][0] == "holding" else 1 if keys[0][0] in PRICES else None
    step = step or unit_of(case)
    steps = int(min(old[key] for key in keys) / Fraction(step))
    drops = dict.fromkeys([steps, steps - 1, steps // 2, steps // 8, 1])
    return _made(
        partial(with_numbers, case, {key: exact(old[key] - drop * step) for key in keys})
        for drop in drops
        if 0 < drop <= steps
    )


def _without(items: tuple[Any, ...], place: int) -> tuple[Any, ...]:
    return items[:place] + items[place + 1 :]


def _with_variant(case: Case, **changes: Any) -> Case:
    problem = case.problem
    return replace(case, problem=replace(problem, variant=replace(problem.variant, **changes)))


def _renumbered(items: Iterable[Any], gone: int, *names: str) -> tuple[Any, ...]:
    """The items that do not have the number `gone` in those fields, with higher numbers lowered."""
    return tuple(
        replace(item, **{n: getattr(item, n) - (getattr(item, n) > gone) for n in names})
        for item in items
        if all(getattr(item, name) != gone for name in names)
    )


def _without_customer(case: Case, i: int) -> Case:
    old, variant, plan = case.problem.instance, case.problem.variant, case.plan
    instance = replace(
        old,
        customers=_without(old.customers, i - 1),
        coordinates=old.coordinates and _without(old.coordinates, i),
        costs=old.costs and tuple(_without(row, i) for row in _without(old.costs, i)),
    )
    if variant.spaced_per_customer:
        variant = replace(variant, visit_spacing=_without(variant.visit_spacing or (), i - 1))
    if plan is not None:
        routes = (replace(r, visits=_renumbered(r.visits, i, "customer")) for r in plan.routes)
        sent = _renumbered(plan.transshipments, i, "origin", "destination")
        plan = Plan(tuple(route for route in routes if route.visits), sent)
    return replace(case, problem=Problem(instance, variant, case.problem.convention), plan=plan)


def _without_period(case: Case, t: int) -> Case:
    old, plan = case.problem.instance, case.plan
    supplier = replace(old.supplier, production=_without(old.supplier.production, t - 1))
    customers = tuple(replace(c, demand=_without(c.demand, t - 1)) for c in old.customers)
    if plan is not None:
        plan = Plan(*(_renumbered(x, t, "period") for x in (plan.routes, plan.transshipments)))
    case = case.with_instance(replace(old, supplier=supplier, customers=customers))
    return replace(case, plan=plan)


def _from_second_period(case: Case, plan: Plan) -> Case:
    stocks = trace(case.problem.instance, plan).stock[1]
    later = _without_period(case, 1)
    return with_numbers(later, {("stock", i, 0): stock for i, stock in enumerate(stocks)})


def _without_vehicle(case: Case, k: int) -> Case:
    old, plan = case.problem.instance, case.plan
    case = case.with_instance(replace(old, capacities=_without(old.capacities, k - 1)))
    return replace(case, plan=plan and replace(plan, routes=_renumbered(plan.routes, k, "vehicle")))
