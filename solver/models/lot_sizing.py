"""Inequalities on each customer's own schedule. They are not in the paper."""

from collections.abc import Callable

from irpbench.solver.definitions import COUNT, GOODS, TWICE_COUNT, Definition
from irpbench.solver.models.builder import Builder, Expression, per_vertex, rule, total
from irpbench.solver.models.needs import trips

Window = tuple[int, int]


def add_lot_sizing(b: Builder) -> None:
    """Add a tight form of (8) and, unless goods can also come by transshipment, the window rows."""
    b.constrain(largest_delivery, b.periods, b.layers, b.customers)
    if b.variant.transshipment is not None:
        return
    windows = b.needs.windows()
    b.constrain(visits_per_window, windows, b.customers)
    b.constrain(routes_per_window, windows)
    b.constrain(stock_until_visit, windows, b.customers)
    b.constrain(room_since_visit, windows, b.customers)
    if b.variant.policy == "ou":
        b.constrain(stock_after_filling, windows, b.layers, b.customers)


def _over_window(family: str) -> Callable[[Builder, Window, int], Definition]:
    return lambda b, window, i: (family, window[0] + 1, window[1] + 1, i)


def _window_of_everyone(b: Builder, window: Window) -> Definition:
    return "window", tuple((t + 1, b.everyone, 1) for t in range(window[0], window[1] + 1))


def _filled(b: Builder, window: Window, k: int, i: int) -> Definition:
    return "filled", window[0] + 1, window[1] + 1, i, *(b.layer[k] if b.splits else ())


@rule(GOODS, per_vertex("delivery"), lazy=True)
def largest_delivery(b: Builder, t: int, k: int, i: int) -> Expression:
    """(8), with the most that fits the vehicle, the customer in this period, and (25)"""
    most = min(b.Q[k], float(b.needs.largest_delivery[i, t]))
    return b.m.q[t, k, i] <= most * b.m.y[t, k, i]


@rule(COUNT, _over_window("visits"), lazy=True)
def visits_per_window(b: Builder, window: Window, i: int) -> Expression:
    """Enough visits to bring what the customer lacks. Rows that a shorter window implies go."""

    def least(first: int, last: int) -> int:
        if first > last:
            return 0
        largest = b.needs.largest_delivery[i, first : last + 1].max()
        return trips(b.needs.shortfall(first, last)[i], largest)

    first, last = window
    if least(first, last) <= max(least(first + 1, last), least(first, last - 1)):
        return None
    return total(b.visits(t, i) for t in range(first, last + 1)) >= least(first, last)


@rule(TWICE_COUNT, _window_of_everyone, lazy=True)
def routes_per_window(b: Builder, window: Window) -> Expression:
    """Enough routes to bring what all customers lack."""
    first, last = window
    least = trips(b.needs.shortfall(first, last).sum(), max(b.Q))
    return total(b.visits(t, 0) for t in range(first, last + 1)) >= least if least > 0 else None


@rule(GOODS, _over_window("until"), lazy=True)
def stock_until_visit(b: Builder, window: Window, i: int) -> Expression:
    """The stock on entering a window covers the demand up to its first visit."""
    first, last = window
    if first == 0 or b.needs.shortfall(first, last)[i] > 0:
        return None
    floor, least = float(b.data.minimum[i]), float(b.needs.least_entering[i, first])
    uncovered = sum(b.d[i][first : last + 1]) + floor - least
    if uncovered <= 0:
        return None
    relief = total(
        min(uncovered, sum(b.d[i][t : last + 1])) * b.visits(t, i) for t in range(first, last + 1)
    )
    return b.m.I[first, i] + relief >= least + uncovered


@rule(GOODS, _over_window("since"), lazy=True)
def room_since_visit(b: Builder, window: Window, i: int) -> Expression:
    """The mirror image: what was consumed since the last visit is missing from the stock."""
    first, last = window
    if b.needs.shortfall(first, last)[i] > 0:
        return None
    full = float(b.needs.most_entering[i, first])
    refill = total(
        (b.C[i] - full + sum(b.d[i][first:t])) * b.visits(t, i) for t in range(first, last + 1)
    )
    return b.m.I[last + 1, i] <= full - sum(b.d[i][first : last + 1]) + refill


@rule(GOODS, _filled, lazy=True)
def stock_after_filling(b: Builder, window: Window, k: int, i: int) -> Expression:
    """Under order-up-to, a visit leaves the capacity less the demand since then."""
    first, last = window
    floor = float(b.data.minimum[i])
    left = b.C[i] - sum(b.d[i][first : last + 1]) - floor
    if left <= 0 or (k and not b.splits):
        return None
    visited = b.m.y[first, k, i] if b.splits else b.visits(first, i)
    return b.m.I[last + 1, i] >= floor + left * visited
