"""The inflow row of the edge relaxation: what a region of periods and customers uses must enter it.

Take the stocks above their minimum as flows; a first stock below it is more demand in period 1.
Split the flow into paths, and charge each unit of the region's demand to its last entry into the
region. That is an initial stock, a stay that begins after the deliveries, a stock carried in, a
transshipment or a route. The first two have known bounds, and the others must bring the `need`.
"""

from itertools import pairwise
from typing import Any

from irpbench.verify.proofs.edges import Edges
from irpbench.verify.proofs.forms import Form, total
from irpbench.verify.proofs.model import require
from irpbench.verify.proofs.rounding import Rounding

# A customer's digit. The last three are inside with their deliveries, and say how those count.
OUTSIDE, AFTER_DELIVERY, BY_ROUTE, BY_QUANTITY, BY_VISIT = "0", "2", "1", "3", "4"
SERVED = BY_ROUTE + BY_QUANTITY + BY_VISIT
# A layer's digit is a way of the crossings, or one of these.
EVERY_ROUTE, QUANTITIES = "3", "4"


def inflow(m: Edges, divisor: int, sets: list[Any]) -> Form:
    """`sets` has one [t, a digit for each customer, a digit for each layer] for some periods."""
    g = m.g
    for entry in sets:
        m.require_kinds(("t", "digits", "counting"), entry)
    require(all(a[0] < b[0] for a, b in pairwise(sets)), "the periods must rise")
    region = {t: digits for t, digits, _ in sets}
    used = {
        t: sum(g.demand(i, t, t) for i in _with(region[t], SERVED + AFTER_DELIVERY)) for t in region
    }
    need = sum(used.values())
    need -= sum(g.initial[i] - g.minimum[i] for i in _with(region.get(1, ""), SERVED))
    for digits in region.values():  # no more than the capacity passes the moment of delivery
        need -= sum(g.capacity[i] - g.minimum[i] for i in _with(digits, AFTER_DELIVERY))
    need, later = max(0, need), sum(used.values())
    rounding, terms = Rounding(need, divisor), []
    for t, digits, counting in sets:
        before = region.get(t - 1, OUTSIDE * g.n)
        entered = [i for i in _with(digits, SERVED) if t > 1 and before[i - 1] == OUTSIDE]
        terms += [2 * (m.stock(t - 1, i) - g.minimum[i]) for i in entered]
        inside = _with(digits, SERVED + AFTER_DELIVERY)
        terms.append(2 * m.transshipped(t, [0, *_with(digits, OUTSIDE)], inside))
        useful = need if t == 1 else min(need, later)  # no path goes back in time
        for layer, how in enumerate(counting, 1):
            terms.append(_routes(m, t, layer, digits, how, min(useful, g.loads[layer]), rounding))
        later -= used[t]
    return total(terms) - 2 * rounding.goal


def _routes(
    m: Edges, t: int, layer: int, digits: str, how: str, most: int, rounding: Rounding
) -> Form:
    """At least twice the rounded amounts that a layer's routes bring, which is `most` at most."""
    g, group = m.g, [layer]
    if how == QUANTITIES:
        return 2 * total(m.delivered(t, i, group) for i in _with(digits, SERVED))
    terms = [2 * m.delivered(t, i, group) for i in _with(digits, BY_QUANTITY)]
    for i in _with(digits, BY_VISIT):
        terms.append(2 * rounding(min(most, g.largest(i, t))) * m.visited(t, i, group))
    each = rounding(min(most, sum(g.largest(i, t) for i in _with(digits, BY_ROUTE))))
    if how == EVERY_ROUTE:
        return total(terms) + 2 * each * m.visited(t, 0, group)
    members = "".join("01"[digit == BY_ROUTE] for digit in digits)
    return total(terms) + each * m.crossings(t, members, int(how), group)


def _with(digits: str, kinds: str) -> list[int]:
    return [i for i, digit in enumerate(digits, 1) if digit in kinds]
