"""One customer's visits, chosen by a shortest path over the periods.

An arc from t to u is a visit in t that lasts until the next in u. A label holds the `total` that
must have been delivered, the `spare` that its routes could add without overload, and the `reach`
that the customer's own rules allow. Each period keeps the cheapest label and the best stocked.
"""

from irpbench.solver.heuristic.insertion import find_options
from irpbench.solver.heuristic.jit import below, kernel, uniform
from irpbench.solver.heuristic.rings import link, unlink
from irpbench.solver.heuristic.state import HUGE, LABELS, State

_DRIVERS_TRIED = 6


@kernel
def reschedule(s: State, i: int) -> bool:
    """Choose the customer's visits in the periods `first`…`last`; the others stay."""
    run = s.run[0]
    shipped = loaded = 0.0
    # Others may relieve a full supplier too, so this customer answers for a random share.
    share = min(max(2 * uniform(run) - 0.5, 0.0), 1.0) if run.supplier_fills else 0.0
    for t in range(run.periods):
        if run.first <= t <= run.last and s.visits[i, t].arc >= 0:
            unlink(s, i, t)
        find_options(s, i, t)
        s.periods[t].supply = HUGE
        if run.supplier_binds:
            for k in range(run.vehicles):
                shipped += s.arcs[t * run.vehicles + k].lean
                loaded += s.arcs[t * run.vehicles + k].load
            shipped -= s.visits[i, t].lean * s.periods[t].fixed
            loaded -= s.visits[i, t].quantity * s.periods[t].fixed
            stock = s.arcs[run.periods * run.vehicles + t]
            s.periods[t].supply = stock.high - shipped
            s.periods[t].glut = share * max(0.0, stock.low - loaded)
    tries = min(run.vehicles, _DRIVERS_TRIED) if run.one_driver or run.driver_cost > 0 else 0
    offset = below(run, run.vehicles)
    chosen, least = -1, HUGE
    for attempt in range(tries + 1):
        driver = (offset + attempt) % run.vehicles if attempt < tries else chosen
        cost = _label(s, i, driver)
        if cost < least:
            chosen, least = driver, cost
    if least >= HUGE or (tries and chosen < 0):
        return False
    label = s.labels[run.periods, 0]
    after = label.total
    while label.period >= 0:
        t, option = label.period, s.options[label.period, label.option]
        label = s.labels[t, label.slot]
        before = max(label.total, min(after - option.room, label.total + label.spare))
        visit = s.visits[i, t]
        if visit.arc < 0:
            visit.quantity, visit.lean, visit.least = after - before, 0.0, 0.0
            link(s, i, t, option.after)
        after = before
    return True


@kernel
def _label(s: State, i: int, driver: int) -> float:
    """The cost of the best schedule. Vehicles other than `driver`, unless it is -1, cost extra."""
    run, node = s.run[0], s.nodes[i]
    free, waiting = True, 0.0
    for t in range(run.periods + 1):
        for slot in range(LABELS):
            s.labels[t, slot].cost = s.labels[t, slot].score = HUGE
        if free and t < node.farthest:
            label = s.labels[t, 0]
            label.total = label.spare = label.reach = 0.0
            label.cost, label.score, label.period = waiting, waiting, -1
        waiting += run.penalty * s.periods[t].glut
        free = free and t < run.periods and s.bounds[i, t].need <= run.tiny
        free = free and not s.periods[t].fixed
    for t in range(run.periods):
        limit = s.bounds[i, t].limit
        for slot in range(LABELS):
            label = s.labels[t, slot]
            if label.cost >= HUGE or (slot and label.score >= s.labels[t, 0].score):
                continue
            reach = min(limit, label.reach + node.largest)
            floor = max(label.total + node.smallest, limit * run.order_up_to)
            for u in range(t + 1, min(t + node.farthest, run.periods) + 1):
                total = max(floor, s.bounds[i, u - 1].need)
                if total > reach + run.tiny or (u > t + 1 and s.periods[u - 1].fixed):
                    break
                if u < run.periods and (u - t < node.closest or not s.periods[u].options):
                    continue
                quantity = total - label.total
                base = label.cost + quantity * node.rate * (run.periods - t)
                for v in range(t, u if run.supplier_binds else t):
                    base += run.penalty * max(0.0, total - s.periods[v].supply)
                for o in range(s.periods[t].options):
                    option = s.options[t, o]
                    left = label.spare + option.room - quantity
                    spare = max(0.0, min(left, reach - total))
                    cost = base + option.cost + quantity * option.price
                    if left < 0:
                        cost -= run.penalty * (left + run.doubt * min(-left, option.flex))
                    cost += spare * min(
                        0.0, node.pull * (u - t) + option.price - s.periods[u].price
                    )
                    for v in range(t, u if run.supplier_fills else t):
                        cost += run.penalty * max(0.0, s.periods[v].glut - total - spare)
                    if driver >= 0 and option.arc != t * run.vehicles + driver:
                        cost += HUGE if run.one_driver else run.driver_cost
                    score = cost - run.penalty * spare
                    for kept in range(LABELS):
                        new = s.labels[u, kept]
                        if cost < HUGE and (score < new.score if kept else cost < new.cost):
                            new.cost, new.score, new.total = cost, score, total
                            new.spare, new.reach = spare, reach
                            new.period, new.slot, new.option = t, slot, o
    return float(s.labels[run.periods, 0].cost)
