"""Stocks, quantities and visits: what all models share. I[t, i] is the stock entering period t."""

from itertools import product

from irpbench.solver.definitions import COUNT, GOODS, TWICE_COUNT, TWICE_GOODS
from irpbench.solver.models.builder import Builder, Expression, rule, total


def add_inventory(b: Builder) -> None:
    """Add the holding cost of (1) and the constraints (2)–(9), or (22)–(24) in their place."""
    initial, minimum = b.data.initial.tolist(), b.data.minimum.tolist()
    b.variable(  # the bounds are (3), (5) and (6)
        "I",
        product(range(len(b.periods) + 1), b.vertices),
        lambda t, i: (minimum[i], b.C[i]) if t else (initial[i], initial[i]),
        integer=False,
    )
    b.variable(
        "q", product(b.periods, b.layers, b.customers), lambda t, k, i: (0, b.C[i]), integer=False
    )
    b.variable(
        "y",
        product(b.periods, b.layers, b.vertices),
        lambda t, k, i: (0, 1 if i else b.fleet.counts[k]),
        integer=True,
    )
    holding = b.data.holding.tolist()
    b.costs.append(total(holding[i] * b.m.I[t + 1, i] for t in b.periods for i in b.vertices))
    if b.variant.transshipment is not None:
        _add_transshipment(b, float(b.variant.transshipment))
    b.constrain(supplier_balance, b.periods)
    b.constrain(customer_balance, b.periods, b.customers)
    b.constrain(room_for_delivery, b.periods, b.customers)
    b.constrain(vehicle_capacity, b.periods, b.layers)
    if len(b.layers) > 1 and not b.splits:
        b.constrain(one_vehicle_per_customer, b.periods, b.customers)


def _add_transshipment(b: Builder, rate: float) -> None:
    """(22)"""
    lanes = [(t, i, j) for t, i, j in product(b.periods, b.vertices, b.customers) if i != j]
    everything = b.data.goods
    b.variable("w", lanes, lambda *_: (0, everything), integer=False)
    price = (rate * b.data.travel).tolist()
    b.costs.append(total(price[i][j] * b.m.w[t, i, j] for t, i, j in lanes))


def _transshipped(b: Builder, t: int, i: int) -> Expression:
    """What vertex i gains by transshipment, net."""
    if b.variant.transshipment is None:
        return 0
    received = total(b.m.w[t, j, i] for j in b.vertices if i not in (0, j))
    return received - total(b.m.w[t, i, j] for j in b.customers if j != i)


@rule(GOODS, lambda b, t: ("balance", t + 1, 0))
def supplier_balance(b: Builder, t: int) -> Expression:
    """(2), or (23)"""
    shipped = total(b.delivered(t, i) for i in b.customers)
    gained = float(b.data.production[t]) + _transshipped(b, t, 0)
    return b.m.I[t + 1, 0] == b.m.I[t, 0] + gained - shipped


@rule(GOODS, lambda b, t, i: ("balance", t + 1, i))
def customer_balance(b: Builder, t: int, i: int) -> Expression:
    """(4), or (24)"""
    return b.m.I[t + 1, i] == b.m.I[t, i] + b.delivered(t, i) - b.d[i][t] + _transshipped(b, t, i)


@rule(GOODS, lambda b, t, i: ("room", t + 1, i), lazy=True)
def room_for_delivery(b: Builder, t: int, i: int) -> Expression:
    """(7), and (38)"""
    return b.delivered(t, i) <= b.C[i] - b.m.I[t, i]


@rule(GOODS)
def delivery_needs_visit(b: Builder, t: int, k: int, i: int) -> Expression:
    """(8), and (39)"""
    return b.m.q[t, k, i] <= b.C[i] * b.m.y[t, k, i]


@rule(TWICE_GOODS, lambda b, t, k: ("load", t + 1, b.everyone, 1, b.nobody, *b.layer[k]))
def vehicle_capacity(b: Builder, t: int, k: int) -> Expression:
    """(9), and (43)"""
    return total(b.m.q[t, k, i] for i in b.customers) <= b.Q[k] * b.m.y[t, k, 0]


@rule(COUNT, lambda b, t, i: ("once", t + 1, i))
def one_vehicle_per_customer(b: Builder, t: int, i: int) -> Expression:
    """Missing from the printed model, and needed for the paper's tables."""
    return b.visits(t, i) <= 1


@rule(TWICE_COUNT, lambda b, t, k, i: ("subtour", t + 1, b.everyone, 1, i, *b.layer[k]), lazy=True)
def visit_needs_route(b: Builder, t: int, k: int, i: int) -> Expression:
    """(18)"""
    return b.m.y[t, k, i] <= b.m.y[t, k, 0]
