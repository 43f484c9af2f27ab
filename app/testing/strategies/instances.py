"""Problems whose limits lie at or near the least that could admit a plan."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from typing import Any

from hypothesis import strategies as st

from irpbench.problem import Customer, Number, Problem, Supplier
from irpbench.testing.scope import Scope
from irpbench.testing.strategies.choices import Choices
from irpbench.testing.strategies.variants import variants


@st.composite
def problems(draw: st.DrawFn, /, scope: Scope | None = None, **changes: Any) -> Problem:
    """Generate small problems with binding capacities, scarce supply and ties. Some have no plan.

    `scope` says which problems, and other keywords replace its fields.
    """
    c = Choices(draw, Scope.of(scope, changes))
    customers: list[Customer] = []
    for _ in range(c.customers):
        twin = bool(customers) and c.pick(*[False] * 7, True)
        customers.append(customers[-1] if twin else _customer(c))
    dues = [_due(customer) for customer in customers]
    total = [sum(by_then) for by_then in zip(*dues, strict=True)]
    supplier, fleet = _supplier(c, customers, total), _fleet(c, customers, dues, total)
    return c.problem(supplier, customers, fleet, draw(variants(c.customers, c.scope)))


def _customer(c: Choices) -> Customer:
    demand, minimum = c.demand(), c.minimum()
    most = max(*demand, c.step("demand"))
    room = c.pick(2 * most, 3 * most, most, c.number("capacity", most, 4 * most))
    capacity = c.up("capacity", minimum + room)
    any_stock = c.number("stock", 0, capacity)
    stock = c.pick(minimum, capacity - most, minimum + most, any_stock, any_stock, capacity, 0)
    return Customer(c.down("stock", stock), capacity, demand, c.holding(), minimum)


def _due(customer: Customer) -> list[Number]:
    """What must have arrived by the end of each period."""
    spare = customer.initial_stock - customer.minimum_stock
    return [max(0, used - spare) for used in accumulate(customer.demand)]


def _rate(due: Iterable[Number]) -> Fraction:
    """The least that must arrive in each period."""
    return max(Fraction(amount, t) for t, amount in enumerate(due, 1))


def _supplier(c: Choices, customers: list[Customer], due: list[Number]) -> Supplier:
    production = c.production(customers)
    surplus = [made - needed for made, needed in zip(accumulate(production), due, strict=True)]
    plenty = sum(customer.capacity for customer in customers)
    spare = c.pick(plenty, plenty, plenty, *[c.spare("stock")] * 8, -c.step("stock"))
    stock = c.up("stock", max(0, max(0, -min(surplus)) + spare))
    storage = None
    if c.scope.supplier_capacity and c.pick(False, True):  # so that it must ship more than is due
        forced = c.pick(0, 1, 2, c.number("storage", 0, Fraction(plenty, 2)))
        storage = c.up("storage", max(0, stock + max(surplus) - forced))
    return Supplier(stock, production, c.supplier_holding(customers), storage)


def _fleet(
    c: Choices, customers: list[Customer], dues: list[list[Number]], total: list[Number]
) -> list[Number]:
    """Capacities that just suffice or just do not, fit some customers exactly, or never bind."""
    least = c.up("fleet", max(_rate(total) / c.vehicles, *map(_rate, dues)))
    peaks, step = [max(customer.demand) for customer in customers], c.step("fleet")

    def capacity() -> Number:
        benchmark = Fraction(3 * sum(peaks), 2 * c.vehicles)
        some = sum(peaks[: c.whole(1, len(peaks))])
        roomy = benchmark, some, c.number("fleet", least, 2 * least + 1), 4 * sum(peaks)
        options = *(max(least, x) for x in 2 * roomy), least, least, least + step, least - step
        return max(step, c.up("fleet", c.pick(*options)))

    fleet = [capacity()]
    unequal = c.maybe(c.scope.unequal_fleets)
    return fleet + [capacity() if unequal else fleet[0] for _ in range(1, c.vehicles)]
