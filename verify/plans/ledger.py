"""What a plan does, period by period. The rules and the costs are all read from this ledger."""

from collections.abc import Iterable
from dataclasses import dataclass

from irpbench.problem import Instance, Number, Plan, Route, Transshipment
from irpbench.problem.display import Displayed, Row


@dataclass(frozen=True, slots=True, repr=False)
class Ledger(Displayed):
    """The stocks and deliveries that follow from a plan. Period 0 is the initial state.

    Attributes:
        routes: The plan's routes, without empty ones and without periods or customers that do not
            exist.
        transshipments: The plan's transshipments, without those that name such a period or vertex.
        delivered: What vehicles deliver, indexed `[period][vertex]`.
        visitors: The numbers of the vehicles that visit, by `(period, customer)`.
        stock: The stock at the end of each period, indexed `[period][vertex]`. It is negative after
            a stock-out.
    """

    routes: tuple[Route, ...]
    transshipments: tuple[Transshipment, ...]
    delivered: list[list[Number]]
    visitors: dict[tuple[int, int], list[int]]
    stock: list[list[Number]]

    def after_delivery(self, period: int, customer: int) -> Number:
        """The stock once the vehicles have called, before demand and transshipments."""
        return self.stock[period - 1][customer] + self.delivered[period][customer]

    def _summary(self) -> Row:
        return {"periods": len(self.stock) - 1, "vertices": len(self.stock[0])}

    def _rows(self) -> Iterable[Row]:
        for period, stocks in enumerate(self.stock):
            for vertex, stock in enumerate(stocks):
                delivered = self.delivered[period][vertex]
                yield {"period": period, "vertex": vertex, "delivered": delivered, "stock": stock}


def route_load(route: Route) -> Number:
    """Return what the vehicle carries when it leaves the supplier."""
    return sum(visit.quantity for visit in route.visits)


def trace(instance: Instance, plan: Plan) -> Ledger:
    """Compute the stocks and deliveries of a plan in every period, feasible or not."""
    routes, transshipments = _within(instance, plan)
    delivered: list[list[Number]] = [[0] * instance.vertices for _ in range(instance.periods + 1)]
    visitors: dict[tuple[int, int], list[int]] = {}
    for route in routes:
        for visit in route.visits:
            delivered[route.period][visit.customer] += visit.quantity
            visitors.setdefault((route.period, visit.customer), []).append(route.vehicle)

    gained = [row.copy() for row in delivered]
    for sent in transshipments:
        gained[sent.period][sent.origin] -= sent.quantity
        gained[sent.period][sent.destination] += sent.quantity

    stock = [[instance.supplier.initial_stock, *(c.initial_stock for c in instance.customers)]]
    for period in range(1, instance.periods + 1):
        own = [instance.supplier.production[period - 1] - sum(delivered[period])]
        own += [-customer.demand[period - 1] for customer in instance.customers]
        stock.append([a + b + c for a, b, c in zip(stock[-1], gained[period], own, strict=True)])
    return Ledger(routes, transshipments, delivered, visitors, stock)


def _within(instance: Instance, plan: Plan) -> tuple[tuple[Route, ...], tuple[Transshipment, ...]]:
    periods, customers = range(1, instance.periods + 1), range(1, instance.vertices)
    routes = (
        Route(r.period, r.vehicle, tuple(v for v in r.visits if v.customer in customers))
        for r in plan.routes
        if r.period in periods
    )
    transshipments = (
        w
        for w in plan.transshipments
        if w.period in periods and w.destination in customers and w.origin in range(customers.stop)
    )
    return tuple(route for route in routes if route.visits), tuple(transshipments)
