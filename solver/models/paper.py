"""The paper's valid inequalities and symmetry rules (16)–(21), each only where it is valid."""

from itertools import permutations

from irpbench.solver.definitions import COUNT
from irpbench.solver.models.builder import Builder, Expression, rule, total
from irpbench.solver.models.inventory import delivery_needs_visit, visit_needs_route
from irpbench.solver.models.needs import trips
from irpbench.solver.models.variants import add_largest_quantity


def add_paper_inequalities(b: Builder) -> None:
    """Add (8), (16)–(19) and the right of (25) as published."""
    add_largest_quantity(b)
    b.constrain(delivery_needs_visit, b.periods, b.layers, b.customers)
    b.constrain(supplier_edge_needs_visit, b.periods, b.layers, b.customers)
    b.constrain(edge_needs_visit, b.periods, b.layers, permutations(b.customers, 2))
    b.constrain(visit_needs_route, b.periods, b.layers, b.customers)
    if b.variant.transshipment is None:
        b.constrain(visits_cover_demand, b.periods, b.customers)


@rule(COUNT)
def supplier_edge_needs_visit(b: Builder, t: int, k: int, i: int) -> Expression:
    """(16)"""
    return b.m.x[t, k, 0, i] <= 2 * b.m.y[t, k, i]


@rule(COUNT)
def edge_needs_visit(b: Builder, t: int, k: int, edge: tuple[int, int]) -> Expression:
    """(17), between customers only: an edge at the supplier may be used twice"""
    return b.m.x[t, k, min(edge), max(edge)] <= b.m.y[t, k, edge[0]]


@rule(COUNT)
def visits_cover_demand(b: Builder, t: int, i: int) -> Expression:
    """(19), with the demand summed up to period t itself"""
    least = trips(b.needs.shortfall(0, t)[i], b.C[i])
    return total(b.visits(s, i) for s in range(t + 1)) >= least if least > 0 else None


def add_symmetry_breaking(b: Builder, *, strengthened: bool) -> None:
    """Order equal vehicles: period by period, or once for the horizon if drivers are tracked."""
    if len(b.layers) == 1 or len(set(b.Q)) > 1:
        return
    if not hasattr(b.m, "z"):
        b.constrain(vehicles_in_order, b.periods, b.layers[1:])
        if strengthened or not b.splits:
            b.constrain(customers_in_order, b.periods, b.layers[1:], b.customers)
    elif strengthened:
        b.constrain(drivers_in_order, b.layers[1:], b.customers)


@rule(COUNT, lambda b, t, k: ("order", t + 1, k + 1, 0))
def vehicles_in_order(b: Builder, t: int, k: int) -> Expression:
    """(20)"""
    return b.m.y[t, k, 0] <= b.m.y[t, k - 1, 0]


@rule(COUNT, lambda b, t, k, i: ("order", t + 1, k + 1, i), lazy=True)
def customers_in_order(b: Builder, t: int, k: int, i: int) -> Expression:
    """(21). With split deliveries, two routes may have the same lowest customer."""
    return b.m.y[t, k, i] <= total(b.m.y[t, k - 1, j] for j in range(1, i + b.splits))


@rule(COUNT, lambda b, k, i: ("ranked", k + 1, i))
def drivers_in_order(b: Builder, k: int, i: int) -> Expression:
    """Not in the paper: (21) applied to the regular drivers z."""
    return b.m.z[k, i] <= total(b.m.z[k - 1, j] for j in range(1, i))
