"""The rows of both relaxations. Each function returns a form that is ≥ 0 in every plan."""

from typing import Any

from irpbench.verify.proofs.forms import Form, total
from irpbench.verify.proofs.goods import Group
from irpbench.verify.proofs.model import Model, ones, require


def balance(m: Model, t: int, v: int) -> Form:
    """= 0. A stock changes by what arrives, what leaves and what is used or made."""
    arrived = m.delivered(t, v) if v else -1 * total(m.delivered(t, i) for i in m.g.customers)
    vertices = range(m.g.n + 1)
    arrived += m.transshipped(t, vertices, [v]) - m.transshipped(t, [v], vertices)
    return m.stock(t, v) - m.stock(t - 1, v) - arrived + m.g.demand(v, t, t)


def supply(m: Model, t: int) -> Form:
    """The supplier ships no more than it has had."""
    return m.stock(t, 0)


def storage(m: Model, t: int) -> Form:
    """The supplier's stock fits its capacity."""
    return m.g.capacity[0] - m.stock(t, 0)


def room(m: Model, t: int, i: int) -> Form:
    """A customer's stock after delivery fits its capacity."""
    return m.g.capacity[i] - m.stock(t - 1, i) - m.delivered(t, i)


def visits(m: Model, first: int, last: int, i: int) -> Form:
    """Enough visits to bring the shortfall, at the largest delivery each."""
    _require_routes_alone(m)
    span = range(first, last + 1)
    largest = max(1, *(m.g.largest(i, t) for t in span))
    return total(m.visited(t, i) for t in span) - -(-m.g.shortfall(i, first, last) // largest)


def until(m: Model, first: int, last: int, i: int) -> Form:
    """The stock on entering a window covers the demand up to its first visit, and the minimum.

    With no visit the stock exceeds its least by `lacking`. A first visit in a later period t takes
    the demand from t on off that, and one in the first period takes off all.
    """
    _require_routes_alone(m)
    g = m.g
    lacking = max(0, g.demand(i, first, last) + g.minimum[i] - g.least(i, first))
    later = range(first + 1, last + 1)
    relief = total(min(lacking, g.demand(i, t, last)) * m.visited(t, i) for t in later)
    relief += lacking * m.visited(first, i)
    return m.stock(first - 1, i) - g.least(i, first) + relief - lacking


def since(m: Model, first: int, last: int, i: int) -> Form:
    """What was used since the last visit is missing from the stock.

    With no visit the stock ends at most at `left`. After a last visit in t it ends at most at the
    capacity less the demand from t on, which is `left` plus that visit's coefficient.
    """
    _require_routes_alone(m)
    g = m.g
    left, gap = g.most(i, first) - g.demand(i, first, last), g.capacity[i] - g.most(i, first)
    span = range(first, last + 1)
    refill = total((gap + g.demand(i, first, t - 1)) * m.visited(t, i) for t in span)
    return refill + left - m.stock(last, i)


def filling(m: Model, t: int, i: int, group: Group = None) -> Form:
    """Under order-up-to, a visit fills the customer."""
    require_order_up_to(m)
    m.require_one_visit(group)
    return m.stock(t - 1, i) + m.delivered(t, i) - m.g.capacity[i] * m.visited(t, i, group)


def filled(m: Model, first: int, last: int, i: int, group: Group = None) -> Form:
    """Under order-up-to, a visit leaves at least the capacity less the demand since then."""
    require_order_up_to(m)
    m.require_one_visit(group)
    _require_routes_alone(m)
    g = m.g
    spare = g.capacity[i] - g.demand(i, first, last) - g.minimum[i]
    return m.stock(last, i) - g.minimum[i] - spare * m.visited(first, i, group)


def window(m: Model, sets: list[Any]) -> Form:
    """Enough routes visit the sets, one [t, members, way] for each of some periods.

    In each unbroken run of periods in which a customer is a member, it must get its shortfall.
    All of that comes on routes that visit a period's set, with at most a vehicle's load on each.
    """
    _require_routes_alone(m)
    g = m.g
    belongs = ["0" * g.n] * g.p
    for entry in sets:
        m.require_kinds(("t", "members", "way"), entry)
        belongs[entry[0] - 1] = entry[1]  # a second set for one period only adds to the form
    patterns = map("".join, zip(*belongs, strict=True))
    needed = sum(map(g.shortfall_in, g.customers, patterns))
    return total(m.crossings(*entry) for entry in sets) - 2 * -(-needed // g.load)


def entries(m: Model, periods: str, members: str, way: int, group: Group = None) -> Form:
    """A form to branch on: it is even in every plan."""
    return total(m.crossings(t, members, way, group) for t in ones(periods))


def require_order_up_to(m: Model) -> None:
    require(m.g.variant.policy == "ou", "this family holds only under order-up-to")


def _require_routes_alone(m: Model) -> None:
    require(not m.g.transships, "this family does not hold with transshipment")
