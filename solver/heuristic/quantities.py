"""One customer's quantities, for given visits and given prices of the arcs."""

from irpbench.solver.heuristic.jit import kernel
from irpbench.solver.heuristic.rings import touch
from irpbench.solver.heuristic.state import HUGE, State


@kernel
def fit(s: State, i: int) -> bool:
    """Bring the remembered quantities within the customer's own rules, if its visits allow."""
    run, node = s.run[0], s.nodes[i]
    touch(run, s.nodes, s.lists, i)
    last, drivers = -1, 0
    low = high = total = 0.0
    for t in range(run.periods):
        visit = s.visits[i, t]
        if visit.arc >= 0:
            if last >= 0:
                if t - last < node.closest:
                    return False
                s.visits[i, last].later = t
            visit.earlier, visit.later, last = last, run.periods, t
            high = min(high + node.largest, s.bounds[i, t].limit)
            low = max(low + node.smallest, s.bounds[i, t].limit * run.order_up_to)
            total += visit.quantity
            if run.one_driver or run.driver_cost > 0:
                u = visit.earlier
                while u >= 0 and (visit.arc - s.visits[i, u].arc) % run.vehicles:
                    u = s.visits[i, u].earlier
                drivers += u < 0 <= visit.earlier
        low = max(low, s.bounds[i, t].need)
        if low > high + run.tiny or t - last >= node.farthest:
            return False
        if last >= 0:  # for now, these hold the bounds themselves
            s.visits[i, last].down, s.visits[i, last].up = low, high
    s.totals[0].drivers += drivers - node.drivers
    node.drivers = drivers
    t, after = last, min(max(total, low), high)
    while t >= 0:
        visit = s.visits[i, t]
        total -= visit.quantity
        before = most = 0.0
        if visit.earlier >= 0:
            previous = s.visits[i, visit.earlier]
            most = previous.up
            before = max(total, previous.down, after - node.largest)
            before = min(before, most, after - node.smallest)
        arc, change = s.arcs[visit.arc], after - before - visit.quantity
        least = max(node.smallest, visit.down - most)
        arc.load += change
        arc.least += least - visit.least
        s.totals[0].holding += change * node.rate * (run.periods - t)
        visit.quantity, visit.least = after - before, least
        floor = s.bounds[i, t].limit if run.order_up_to else s.bounds[i, visit.later - 1].need
        visit.down, visit.up = after - floor, s.bounds[i, t].limit - after
        t, after = visit.earlier, before
    return not (run.one_driver and drivers)


@kernel
def trim(s: State, i: int) -> None:
    """Work out the lean quantities: the present ones, less the stock that is never used."""
    surplus = HUGE
    for t in range(s.run[0].periods - 1, -1, -1):
        visit = s.visits[i, t]
        if visit.arc >= 0:
            surplus = min(surplus, visit.down)
            cut = min(surplus, visit.quantity - s.nodes[i].smallest)
            surplus -= cut
            s.arcs[visit.arc].lean += visit.quantity - cut - visit.lean
            visit.lean = visit.quantity - cut


@kernel
def shift(s: State, i: int, first: int, last: int, amount: float) -> None:
    """Deliver `amount` less in period `first` and more in `last`, which is p for never."""
    run = s.run[0]
    touch(run, s.nodes, s.lists, i)
    s.totals[0].holding -= amount * s.nodes[i].rate * (last - first)
    s.visits[i, first].quantity -= amount
    s.arcs[s.visits[i, first].arc].load -= amount
    if last < run.periods:
        s.visits[i, last].quantity += amount
        s.arcs[s.visits[i, last].arc].load += amount
    while first < last:
        visit = s.visits[i, first]
        visit.down -= amount
        visit.up += amount
        first = visit.later


@kernel
def reprice(s: State, i: int) -> None:
    """Shift goods between the customer's visits until no shift pays at the arcs' prices."""
    run, node = s.run[0], s.nodes[i]
    changed = True
    while changed:
        changed = False
        for t in range(run.periods - 1, -1, -1):
            visit = s.visits[i, t]
            if visit.arc < 0:
                continue
            down, up = visit.quantity - node.smallest, node.largest - visit.quantity
            u = t
            while u < run.periods:
                down, up = min(down, s.visits[i, u].down), min(up, s.visits[i, u].up)
                if max(down, up) <= run.tiny:
                    break
                u = s.visits[i, u].later
                saving = s.arcs[visit.arc].price + node.pull * (u - t)
                delay, advance = down, up
                if u < run.periods:
                    other = s.visits[i, u]
                    saving -= s.arcs[other.arc].price
                    delay = min(delay, node.largest - other.quantity)
                    advance = min(advance, other.quantity - node.smallest)
                amount = delay if saving > 0 else -advance
                if abs(saving) > run.tiny_price and abs(amount) > run.tiny:
                    shift(s, i, t, u, amount)
                    down, up, changed = down - amount, up + amount, True
