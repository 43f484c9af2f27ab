"""The consistency features (25)–(36), one block each. They serve every model."""

from collections.abc import Callable
from itertools import product

from irpbench.solver.definitions import COUNT, GOODS, Definition
from irpbench.solver.models.builder import Builder, Expression, per_vertex, rule, total


def add_variants(b: Builder) -> None:
    """Add the blocks of the features that are switched on, but for the right of (25)."""
    variant, several = b.variant, len(b.layers) > 1
    if variant.quantity_consistency is not None:
        b.constrain(least_quantity, b.periods, b.layers, b.customers)
    if variant.min_fill:
        b.constrain(filling_rate, b.periods, b.layers)
    if variant.policy == "ou":
        b.constrain(order_up_to, b.periods, b.layers, b.customers)
    if several and (variant.driver_consistency or variant.driver_penalty):
        _add_drivers(b)
    if variant.visit_spacing is not None:
        _add_spacing(b)


def add_largest_quantity(b: Builder) -> None:
    """For a model without our own limit on a delivery, which implies this one."""
    if b.variant.quantity_consistency is not None:
        b.constrain(most_quantity, b.periods, b.layers, b.customers)


def _target(b: Builder, i: int, side: int) -> float:
    assert b.variant.quantity_consistency is not None
    return float(b.variant.quantity_consistency[side]) * sum(b.d[i]) / len(b.periods)


@rule(GOODS, per_vertex("least"), lazy=True)
def least_quantity(b: Builder, t: int, k: int, i: int) -> Expression:
    """(25), left"""
    return b.m.q[t, k, i] >= _target(b, i, 0) * b.m.y[t, k, i]


@rule(GOODS)
def most_quantity(b: Builder, t: int, k: int, i: int) -> Expression:
    """(25), right"""
    return b.m.q[t, k, i] <= min(_target(b, i, 1), b.C[i]) * b.m.y[t, k, i]


@rule(GOODS, lambda b, t, k: ("fill", t + 1, *b.layer[k]))
def filling_rate(b: Builder, t: int, k: int) -> Expression:
    """(26)"""
    least = float(b.variant.min_fill or 0) * b.Q[k]
    return total(b.m.q[t, k, i] for i in b.customers) >= least * b.m.y[t, k, 0]


@rule(GOODS, per_vertex("filling"))
def order_up_to(b: Builder, t: int, k: int, i: int) -> Expression:
    """(27), with the period's deliveries summed so that split deliveries fill a customer jointly"""
    return b.delivered(t, i) >= b.C[i] * b.m.y[t, k, i] - b.m.I[t, i]


def _add_drivers(b: Builder) -> None:
    pairs = list(product(b.layers, b.customers))
    b.variable("z", pairs, integer=True)
    b.constrain(one_regular_driver, b.customers)
    if b.variant.driver_consistency:
        b.constrain(regular_driver_only, b.periods, b.layers, b.customers)
    else:
        b.variable("s", pairs, integer=True)
        b.constrain(regular_or_extra_driver, b.periods, b.layers, b.customers)
        b.costs.append(float(b.variant.driver_penalty or 0) * total(b.m.s.values()))  # (34)


@rule(COUNT, lambda b, i: ("regular", i))
def one_regular_driver(b: Builder, i: int) -> Expression:
    """(28), and (31)"""
    return total(b.m.z[k, i] for k in b.layers) == 1


@rule(COUNT, per_vertex("driver"))
def regular_driver_only(b: Builder, t: int, k: int, i: int) -> Expression:
    """(29)"""
    return b.m.y[t, k, i] <= b.m.z[k, i]


@rule(COUNT, per_vertex("driver"))
def regular_or_extra_driver(b: Builder, t: int, k: int, i: int) -> Expression:
    """(32)"""
    return b.m.y[t, k, i] <= b.m.z[k, i] + b.m.s[k, i]


def _add_spacing(b: Builder) -> None:
    if b.splits:
        b.variable("served", product(b.periods, b.customers), integer=False)
        b.constrain(served_if_visited, b.periods, b.layers, b.customers)
    b.constrain(least_spacing, b.periods, b.customers)
    b.constrain(most_spacing, b.periods, b.customers)


@rule(COUNT, per_vertex("served"))
def served_if_visited(b: Builder, t: int, k: int, i: int) -> Expression:
    """Split deliveries in one period are one visit."""
    return b.m.y[t, k, i] <= b.m.served[t, i]


def _over_gap(family: str, side: int) -> Callable[[Builder, int, int], Definition]:
    def define(b: Builder, t: int, i: int) -> Definition:
        gap = (b.variant.spacing_of(i) or (0, 0))[side]
        return family, t + 1, min(t + 1 + gap, len(b.periods)), i

    return define


@rule(COUNT, _over_gap("apart", 0), lazy=True)
def least_spacing(b: Builder, t: int, i: int) -> Expression:
    """(35). A window longer than the horizon is cut to it."""
    gap = (b.variant.spacing_of(i) or (0, 0))[0]
    window = b.periods[t : t + gap + 1]
    if len(window) < 2 or (t and len(window) <= gap):
        return None
    return total(b.m.served[s, i] if b.splits else b.visits(s, i) for s in window) <= 1


@rule(COUNT, _over_gap("often", 1), lazy=True)
def most_spacing(b: Builder, t: int, i: int) -> Expression:
    """(36)"""
    gap = (b.variant.spacing_of(i) or (0, 0))[1]
    window = b.periods[t : t + gap + 1]
    return total(b.visits(s, i) for s in window) >= 1 if len(window) > gap else None
