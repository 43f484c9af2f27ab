"""The cost of a plan, in integers and fractions."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from math import isqrt

from irpbench.problem import Cost, Instance, Number, Problem, Route
from irpbench.problem.numbers import exact
from irpbench.verify.plans.ledger import Ledger


def distance(instance: Instance, i: int, j: int) -> Number:
    """Return the cost of travel between the vertices `i` and `j`. Vertex 0 is the supplier.

    It comes from the instance's matrix, or else is the Euclidean distance rounded half up.
    """
    if instance.costs is not None:
        return instance.costs[i][j]
    assert instance.coordinates is not None
    (xi, yi), (xj, yj) = instance.coordinates[i], instance.coordinates[j]
    square = (xi - xj) ** 2 + (yi - yj) ** 2
    # ⌊√s + ½⌋ = ⌊(⌊√⌊4s⌋⌋ + 1) / 2⌋, which needs no floating point.
    return (isqrt(int(4 * square)) + 1) // 2


def route_length(instance: Instance, route: Route) -> Number:
    """Return the travel cost of a route, from the supplier and back."""
    tour = (0, *(visit.customer for visit in route.visits), 0)
    return sum(distance(instance, i, j) for i, j in pairwise(tour))


def cost_of(problem: Problem, ledger: Ledger) -> Cost:
    instance, variant = problem.instance, problem.variant
    rates = [instance.supplier.holding_cost, *(c.holding_cost for c in instance.customers)]
    held = [sum(levels) for levels in zip(*ledger.stock[1:], strict=True)]
    carried = sum(
        sent.quantity * distance(instance, sent.origin, sent.destination)
        for sent in ledger.transshipments
    )
    return Cost(
        travel=exact(sum(route_length(instance, route) for route in ledger.routes)),
        supplier_holding=_holding(rates[:1], held[:1]),
        customer_holding=_holding(rates[1:], held[1:]),
        transshipment=exact((variant.transshipment or 0) * carried),
        driver_penalty=exact((variant.driver_penalty or 0) * _extra_drivers(ledger)),
        initial_holding=_holding(rates, ledger.stock[0]),
    )


def _holding(rates: list[Number], units: list[Number]) -> Number:
    """Σ rate · units, summed over each denominator apart, since integers add far faster."""
    sums: dict[int, Number] = defaultdict(int)
    for rate, amount in zip(rates, units, strict=True):
        sums[rate.denominator] += rate.numerator * amount
    return exact(sum(Fraction(total, denominator) for denominator, total in sums.items()))


def _extra_drivers(ledger: Ledger) -> int:
    """How many vehicles serve a customer beyond its first, over all customers."""
    pairs = {(visit.customer, route.vehicle) for route in ledger.routes for visit in route.visits}
    return len(pairs) - len({customer for customer, _ in pairs})
